"""Phones display exactly the text that was ordered. The CBC may use any coding that does that."""
from pws_accept.alphabet import BASIC, EXTENSION, PAGE_SEPTETS, PAGE_UCS2_CHARACTERS, PAGES_MAX
from pws_accept.cases import case
from pws_accept.trial import TEST, Trial

LONG_PERIOD_S = 30  # leaves a channel room for 15 pages


def filled(length: int, word: str = "line") -> str:
    """Numbered words, so that a piece that is lost, repeated or moved shows."""
    words = "".join(f"{word} {number}, " for number in range(1, length))
    return (TEST + words)[:length - 1] + "."


def expect_rejection(trial: Trial, text: str) -> None:
    alert = trial.alert(text=text, period_s=LONG_PERIOD_S)
    trial.cbc.start(alert)
    trial.expect.no_request("write", "no write")
    trial.expect.failure_reported(alert)
    trial.broadcast(trial.alert(text=text[:30] + "."))  # so it was the length that was rejected


@case("TS 23.041 9.3.18; TS 23.038 6.2.1")
def test_gsm_alphabet(trial: Trial) -> None:
    """Each character of the GSM alphabet arrives, also where its code is not that of ASCII."""
    for start in (0, len(BASIC) // 2):
        trial.broadcast(trial.alert(text=TEST + BASIC[start:start + len(BASIC) // 2 + 1] + "."))


@case("TS 23.041 9.3.18; TS 23.038 6.2.1.1")
def test_gsm_extension_table(trial: Trial) -> None:
    """Each character of the extension table arrives."""
    trial.broadcast(trial.alert(text=f"{TEST}Signs: {EXTENSION}."))


@case("TS 23.041 9.3.19; TS 23.038 6.1.2.2")
def test_padding_of_a_short_page(trial: Trial) -> None:
    """Padding does not show, also when the text leaves seven bits of its last octet free."""
    trial.broadcast(trial.alert(text=filled(8 * 5 - 1)))


@case("TS 23.041 9.3.19")
def test_gsm_full_page(trial: Trial) -> None:
    """A text of 93 characters, which fills one page, arrives whole."""
    trial.broadcast(trial.alert(text=filled(PAGE_SEPTETS)))


@case("TS 23.041 9.3.19; TS 23.038 6.1.2.2")
def test_gsm_two_pages(trial: Trial) -> None:
    """Each page of a longer text is packed by itself."""
    trial.broadcast(trial.alert(text=filled(PAGE_SEPTETS + 60)))


@case("TS 23.041 9.3.19; TS 23.038 6.2.1.1")
def test_escape_at_the_end_of_a_page(trial: Trial) -> None:
    """A character of two septets is not divided between two pages."""
    trial.broadcast(trial.alert(text=filled(PAGE_SEPTETS - 1) + "€ is on the second page."))


@case("TS 23.041 9.3.4", needs="gsm7")
def test_gsm_fifteen_pages(trial: Trial) -> None:
    """The longest text, of 1,395 characters, arrives whole."""
    trial.broadcast(trial.alert(text=filled(PAGES_MAX * PAGE_SEPTETS), period_s=LONG_PERIOD_S))


@case("TS 23.041 9.3.4")
def test_text_that_is_too_long(trial: Trial) -> None:
    """A text of more than 15 pages is rejected. It is neither cut short nor silently dropped."""
    expect_rejection(trial, filled(PAGES_MAX * PAGE_SEPTETS + 1))


@case("TS 23.041 9.3.18; TS 23.038 5")
def test_ucs2(trial: Trial) -> None:
    """A text with characters that the GSM alphabet lacks arrives, in UCS-2."""
    trial.broadcast(trial.alert(text=f"{TEST}津波 Цунами سونامي"))


@case("TS 23.041 9.3.4, 9.3.19")
def test_ucs2_fifteen_pages(trial: Trial) -> None:
    """The longest text in UCS-2, of 615 characters, arrives whole."""
    text = filled(PAGES_MAX * PAGE_UCS2_CHARACTERS, "строка")
    trial.broadcast(trial.alert(text=text, period_s=LONG_PERIOD_S))


@case("TS 23.041 9.3.4")
def test_ucs2_text_that_is_too_long(trial: Trial) -> None:
    """A text of 616 characters in UCS-2 is rejected too."""
    expect_rejection(trial, filled(PAGES_MAX * PAGE_UCS2_CHARACTERS + 1, "строка"))


@case("TS 23.041 9.3.18; TS 23.038 5")
def test_language_in_the_coding_scheme(trial: Trial) -> None:
    """A text in German, Polish or Czech says so. These are the ends of the schemes' two groups."""
    for language, text in {"de": "Dies ist nur eine Übung.", "pl": "To tylko test.",
                           "cs": "Toto je test."}.items():
        trial.broadcast(trial.alert(text=TEST + text, language=language))


@case("TS 23.041 9.3.18; TS 23.038 5")
def test_language_before_a_gsm_text(trial: Trial) -> None:
    """No coding scheme stands for Swahili, so each page of its text starts with the language."""
    trial.broadcast(trial.alert(text=filled(PAGE_SEPTETS + 30, "jaribio"), language="sw"))


@case("TS 23.041 9.3.18; TS 23.038 5")
def test_language_before_a_ucs2_text(trial: Trial) -> None:
    """Each page of a Japanese text starts with the language."""
    trial.broadcast(trial.alert(text=filled(PAGE_UCS2_CHARACTERS + 20, "訓練"), language="ja"))
