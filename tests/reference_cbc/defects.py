"""The reference CBC's switches."""

# A CBC may do all this and still be right, so it must pass every case this way too.
OTHER_STYLE = {
    "every_mme",  # and not one MME at a time
    "parts_apart",  # the primary notification and its text in two writes
    "kill_then_write",  # for an update on SABP, and not one replace
    "cell_lists",  # in place of any other kind of area
}

# Each defect, with the cases that it must fail, and words that their reason must have. So a case
# that fails for some other cause, such as a slow machine, does not count as having caught it.
DEFECTS = {
    # Starting
    "wrong_identifier": {"text_reaches_the_whole_network": "no write but .* 4372"},
    "first_node_only": {"text_reaches_the_whole_network": "but (market|hill)-1, .* did not get"},
    "period_in_gsm_steps": {"repetition_period": "period in seconds is 159, not 300"},
    "period_of_eight_bits": {"repetition_period": "period in seconds is 44, not 300"},
    "no_extended_period": {"extended_repetition_period": "is 4095, not 5000"},
    "count_ignored": {"number_of_broadcasts": "number of broadcasts is 0, not 3"},
    "unlimited_means_once": {"text_goes_on_until_stopped": "is 1, not until stopped"},
    "always_normal_priority": {"high_priority": "category is normal, not high"},
    "always_high_priority": {"high_priority": "to be of normal priority"},
    "always_background_priority": {"one_service_area": "category is background, not normal"},
    "one_serial": {"next_alert_has_another_serial": "serial_reused|changed_text"},
    "never_success": {"success_is_reported": 'it reports "failure"'},
    # Stopping
    "stop_with_wrong_serial": {"stop_ends_a_text": "wrong_serial|it goes on in"},
    "stop_in_first_area": {"stop_covers_each_area": "it goes on in (market|hill)-2:"},
    "stop_stops_all": {"stop_spares_other_alerts": "it has ended in"},
    "stop_with_first_serial": {"stop_after_an_update": "wrong_serial|it goes on in"},
    "etws_unstoppable": {"stop_ends_an_etws_warning": "it goes on in .*nothing came"},
    # Updating
    "old_version_left": {"update_replaces_the_text": "reference_in_use|old version .* goes on"},
    "update_skips_a_number": {"update_number_counts_up": r"number 0x...1, but it is 0x...2"},
    "update_loses_area": {"update_keeps_the_area": "outside its area|wrong_serial"},
    "update_keeps_period": {"update_changes_the_period": "period in seconds is 2, not 20"},
    "update_loses_category": {"update_keeps_the_category": "category is normal, not high"},
    "update_keeps_serial": {"update_of_an_etws_warning": "changed_text"},
    # ETWS
    "wrong_warning_type": {"primary_of_each_type": "type is earthquake, not tsunami",
                           "test_warning": "type is earthquake, not test",
                           "other_emergency_with_text": "type is earthquake, not other"},
    "bits_swapped": {"alert_and_popup_bits": "alert bit is set, not clear"},
    "text_before_primary": {"primary_with_text": "primary_after_text|reference_in_use"},
    "etws_text_lost": {"text_follows_its_primary": "nothing_to_send|did not get the text"},
    "etws_count_zero": {"etws_text_until_stopped": "no_broadcast"},
    "primary_concurrent": {"etws_is_not_concurrent": "4352, .* has etws_concurrent"},
    "etws_text_concurrent": {"etws_is_not_concurrent": "4353, .* has etws_concurrent"},
    "security_information": {"no_security_information": "no Warning Security Information"},
    # Concurrency
    "new_alert_stops_old": {"two_texts_at_once": "it has ended in",
                            "etws_beside_a_text": "it has ended in"},
    "no_concurrent_indicator": {"concurrent_indicator": "has cmas_not_concurrent"},
    "one_alert_for_an_identifier": {"one_identifier_in_two_areas": "it has ended in"},
    "drops_fifth_alert": {"five_alerts_in_a_row": "write of alert 4375 .*did not get the text"},
    # Areas
    "area_ignored": dict.fromkeys(["one_service_area", "location_area", "emergency_area",
                                   "local_primary"], "outside its area"),
    "no_warning_area_list": dict.fromkeys(["one_cell", "tracking_area"], "it went to beach-2"),
    "first_area_only": dict.fromkeys(["list_of_cells", "list_of_tracking_areas"],
                                     "but (market|hill)-2 did not get the text"),
    "hemisphere_lost": {"circle": "Warning Area Coordinates"},
    "polygon_reversed": {"polygon": "Warning Area Coordinates"},
    # Text
    "ascii_as_gsm": {"gsm_alphabet": "text differs from character"},
    "escape_left_out": {"gsm_extension_table": "text differs from character 19"},
    "zero_padding": {"padding_of_a_short_page": "40 characters for 39"},
    "last_septet_lost": {"gsm_full_page": "92 characters for 93"},
    "packed_across_pages": {"gsm_two_pages": "packed_across_pages"},
    "escape_split": {"escape_at_the_end_of_a_page": "split_character"},
    "fourteen_pages": {"gsm_fifteen_pages": "1302 characters for 1395",
                       "ucs2_fifteen_pages": "574 characters for 615"},
    "long_text_cut": dict.fromkeys(["text_that_is_too_long", "ucs2_text_that_is_too_long"],
                                   "Expected no write"),
    "long_text_dropped": {"text_that_is_too_long": 'it reports "pending"'},
    "ucs2_without_pages": {"ucs2": "invalid_pages"},
    "language_ignored": {"language_in_the_coding_scheme": "language is absent, not de"},
    "language_on_one_page": dict.fromkeys(
        ["language_before_a_gsm_text", "language_before_a_ucs2_text"], "text differs"),
    # Refusals
    "refusal_is_success": {"refusal_is_reported": "it reports success"},
    "failure_stays_pending": {"refusal_is_reported": '"pending", and has sent nothing'},
    "reference_in_use_is_success": {"reference_in_use_is_a_refusal": "it reports success"},
    "update_always_succeeds": {"refused_update_is_reported": "it reports success"},
    "unknown_cause_is_success": {"unknown_cause_is_a_refusal": "it reports success"},
    "wedged_by_diagnostics": {"refusal_with_diagnostics": "write of alert 4372 .*nothing came"},
    "flood_after_refusal": {"refusal_causes_no_flood": r"it came \d+ times"},
    "partial_refusal_is_success": {"partial_refusal_is_reported": "it reports success"},
    "failed_alert_forgotten": {"partly_refused_alert_can_be_stopped": "goes on in .*nothing came"},
    "refused_stop_is_success": dict.fromkeys(
        ["refused_stop_is_reported", "partly_refused_stop_is_reported"], "it reports success"),
    # Timeouts
    "no_write_retry": {"lost_write_is_sent_again": "did not get the text: the CBC sent WRITE",
                       "lost_answer": "Expected a retry or a status query"},
    "no_update_retry": {"lost_update_is_sent_again": "did not get the text: the CBC sent"},
    "retry_outlives_stop": {"stop_ends_the_retries": "it goes on in .* sent WRITE"},
    "retry_with_new_serial": {"lost_answer": "under one serial number"},
    "no_stop_retry": {"lost_stop_is_sent_again": "it goes on in .*sent (KILL|STOP)"},
    "late_alert_forgotten": {"late_answer": "it goes on in .*nothing came"},
    "silence_is_success": dict.fromkeys(["silence_is_no_success", "unanswered_stop_is_no_success"],
                                        "it reports success"),
    # A pool
    "no_write_failover": {"write_fails_over": "did not get the text: the CBC sent WRITE"},
    # With one alert for each silent MME, this would miss it every time.
    "round_robin_without_failover": {"write_fails_over": "did not get the text: .* sent WRITE"},
    "no_stop_failover": {"stop_fails_over": "it goes on in .*sent STOP"},
    "duplicate_restart_reloaded": {"duplicate_restart_is_ignored": "reload came 2 times"},
    # Restarts
    "no_reload": dict.fromkeys(["reload_after_a_restart", "alert_during_a_failure"],
                               "a reload of .*nothing came"),
    "reload_with_new_serial": {"reload_after_a_restart": "under one serial number"},
    "reload_without_count": {"reload_after_a_restart": "broadcasts is 0, not 1000"},
    "reload_without_primary": {"etws_warning_during_a_failure": "did not get the primary"},
    "no_reload_retry": {"lost_reload_is_sent_again": "a reload of .* sent WRITE"},
    "ended_alerts_reloaded": {"ended_alert_is_not_reloaded": "no reload of alert 4371"},
    "data_available_means_all": {"data_available_lacks_a_new_alert": "harbour-2 did not get"},
    "no_stop_in_failed_cells": {"data_available_has_a_stopped_alert": "goes on in harbour-1"},
    "reload_without_enb": {"reload_names_the_enb": "reload_without_enb"},
    "newest_alert_reloaded": {"reload_of_every_alert": "a reload of alert 4371 .* 4372"},
    "reload_in_whole_node": {"reload_keeps_the_area": "outside its area"},
    "reload_without_category": {"reload_keeps_the_category": "category is absent, not high"},
    "first_version_reloaded": {"reload_has_the_latest_version": "a reload of|reference_in_use"},
    "stopped_alerts_reloaded": {"stopped_alert_is_not_reloaded": "no reload of alert 4371"},
    "failure_stops_alerts": {"failure_spares_other_nodes": "it has ended in"},
    "failure_ignored": {"no_write_to_a_failed_area": "the CBC wrote to 001-01-1-1, 001-01-1-2"},
    "restart_forgets_alerts": {"restart_with_data_available": "it goes on in .*nothing came"},
    "no_recovery_means_available": {"restart_without_recovery_indication": "a reload of"},
    # Malformed messages
    "unknown_ie_is_an_error": {"answer_with_an_ie_to_ignore": "no write to be repeated",
                               "restart_with_an_ie_to_ignore": "a reload of .*nothing came"},
    "notify_ie_ignored": {"answer_with_an_ie_to_notify": "Expected an ERROR INDICATION"},
    "reject_ie_ignored": {"answer_with_an_ie_to_reject": "it reports success",
                          "restart_with_an_ie_to_reject": "an ERROR INDICATION|no reload"},
    "missing_ie_ignored": {"answer_without_a_mandatory_ie": "it reports success"},
    "answer_matched_by_serial": {"answer_for_another_message": "it reports success"},
    "answer_matched_by_identifier": {"answer_for_another_serial": "it reports success"},
    "wedged_by_garbage": {"answer_that_cannot_be_decoded": "write of alert 4372 .*nothing came"},
    # The link
    "no_reconnect": {"link_comes_back": "each association again|nothing came"},
    "link_loss_forgets_alerts": {"alert_outlasts_the_link": "it goes on in .*nothing came"},
    "no_retry_after_link_loss": {"link_lost_during_a_write": "did not get the text: the CBC sent"},
}
