#!/bin/bash
# Runs in the guest of make_image.sh, under systemd. Any command that fails ends it.
set -eEuo pipefail
trap 'echo "FAILED at line $LINENO: $BASH_COMMAND"; journalctl --no-pager -n 60' ERR

step() {
    "$1"
    echo "passed: $1"
}

eventually() {
    for _ in $(seq 60); do
        "$@" && return
        sleep 1
    done
    false
}

refused() { ! "$@"; }
# holds FILTER ARGUMENT...: whether a jq filter is true of what pwsctl says.
holds() { pwsctl --json "${@:2}" 2>/dev/null | jq -es ".[0] | $1" >/dev/null; }
property() { systemctl show --value -p "$1" pwsd; }
restarted() { [ "$(property NRestarts)" = "$1" ] && [ "$(property SubState)" = running ]; }
status_is() { [ "$(property StatusText)" = "$1" ]; }
logged() { journalctl --no-pager -o cat "${@:2}" | grep -F "$1" >/dev/null; }
broadcasts() { pwsctl --json show 1 | jq '[.cells[].broadcasts] | min'; }
captured_octets() { pwsctl capture 1 -o /root/air.pcapng >&2 && stat -c %s /root/air.pcapng; }

still_on_the_air() {
    eventually holds '.state == "active" and all(.cells[]; .state == "active")' show 1
    eventually holds "all(.cells[]; .broadcasts > $(broadcasts) + 1)" show 1
}

installs_and_starts() {
    dpkg -i /root/pwsd.deb
    systemctl is-active pwsd
    refused systemctl is-active pws-nodeb pwsd.socket
    systemctl start pws-nodeb
    eventually holds '.sctp == "kernel" and .cells_up == 6' status
    [ "$(ps -o uid= -p "$(property MainPID)")" -gt 0 ]
}

is_confined() {
    systemd-analyze verify --man=no pwsd.service pwsd@x.service pwsd.socket pws-nodeb.service
    for unit in pwsd pwsd@x pws-nodeb; do
        systemd-analyze security --no-pager --threshold=20 "$unit.service" | tail -n 1
    done
}

warns() {
    pwsctl send --all --type tsunami --text "Move to high ground." --period 2 --serial 16 --wait
    pwsctl send --via sabp --lac 1 --message-id 50 --text "By SABP" --broadcasts 1
    pwsctl send --via sbcap --tai 001-01-1 --message-id 4371 --text "By SBc-AP" --broadcasts 1
    eventually status_is "6 of 6 cells up, 1 warnings on the air"
    eventually logged "POST /api/v1/warnings" PWS_MESSAGE_ID=4353 PWS_SERIAL=16
}

survives_a_kill() {
    kill -KILL "$(property MainPID)"
    eventually restarted 1
    still_on_the_air
}

survives_a_hang() {
    kill -STOP "$(property MainPID)"
    eventually restarted 2
    logged "Watchdog timeout"
    still_on_the_air
}

# Were either step to reach the schedule, the count would stand still or leap by thousands.
ignores_the_wall_clock() {
    local before octets
    before=$(broadcasts)
    for change in "-3 hours" "+1 day"; do
        octets=$(captured_octets)
        date -s "$change"
        still_on_the_air
        [ "$(captured_octets)" -gt "$octets" ]
    done
    [ "$(broadcasts)" -lt $((before + 100)) ]
    restarted 2
}

reloads() {
    echo "harbour-3,umts,nb-harbour,001-01,1,3,,,," >>/etc/pwsd/cells.csv
    systemctl reload pwsd
    eventually holds '.cells_up == 7' status
    echo "harbour-4,umts,nb-harbour,001-01,1,four,,,," >>/etc/pwsd/cells.csv
    refused systemctl reload pwsd
    eventually logged "cells.csv:9: "
    sed -i '$d' /etc/pwsd/cells.csv
    holds '.cells_up == 7' status
    restarted 2
    still_on_the_air
}

takes_a_socket_and_a_credential() {
    install -d -m 700 /etc/credstore
    head -c 24 /dev/urandom | base64 >/etc/credstore/pwsd.token
    systemctl stop pwsd
    systemctl start pwsd.socket
    refused pwsctl status
    systemctl is-active pwsd
    PWSD_TOKEN_FILE=/etc/credstore/pwsd.token still_on_the_air
    systemctl reload pwsd
    rm /etc/credstore/pwsd.token
    systemctl restart pwsd
}

runs_a_second_instance() {
    head -n 2 /etc/pwsd/cells.csv >/etc/pwsd/north.csv
    printf '[daemon]\ncells = north.csv\n[admin]\nlisten = 127.0.0.1:8081\n' >/etc/pwsd/north.conf
    systemctl start pwsd@north
    holds '.warnings == []' --url http://127.0.0.1:8081 list
    [ -s /var/lib/pwsd-north/pwsd.db ]
}

# The unit allows no netlink socket, which the resolver tries to use.
looks_up_host_names() {
    echo "127.0.0.1 mme.test" >>/etc/hosts
    printf '[daemon]\ncells = north.csv\n[sbcap]\nconnect = mme.test\n[admin]\nlisten = mme.test:8082\n' \
        >/etc/pwsd/south.conf
    systemctl start pwsd@south
    eventually holds '.peers.sbcap.up == 1' --url http://127.0.0.1:8082 status
    systemctl stop pwsd@south
}

takes_a_private_tls_key() {
    openssl req -x509 -newkey ed25519 -nodes -keyout /etc/pwsd/key.pem -out /etc/pwsd/cert.pem \
        -subj /CN=pwsd -addext subjectAltName=IP:127.0.0.1
    printf 'tls_certificate = cert.pem\ntls_key = /run/credentials/pwsd@north.service/key\n' \
        >>/etc/pwsd/north.conf
    mkdir /etc/systemd/system/pwsd@north.service.d
    printf '[Service]\nLoadCredential=key:/etc/pwsd/key.pem\n' \
        >/etc/systemd/system/pwsd@north.service.d/tls.conf
    systemctl daemon-reload
    systemctl restart pwsd@north
    systemctl reload pwsd@north
    holds '.warnings == []' --url https://127.0.0.1:8081 --ca-file /etc/pwsd/cert.pem list
}

upgrades() {
    dpkg -i /root/pwsd.deb
    [ -z "$(find /proc/[0-9]*/exe -lname '*/pws*(deleted)' 2>/dev/null || true)" ]
    systemctl is-active pwsd.socket
    still_on_the_air
}

is_removed() {
    dpkg -r pwsd
    refused pgrep -a 'pwsd|pws-nodeb'
    refused systemctl is-active pwsd.socket
    [ ! -e /usr/sbin/pwsd ]
    [ -s /var/lib/private/pwsd/pwsd.db ]
}

# As docs/acceptance.md has it, on a fresh install. pwsctl plays a CBC that can send a text.
accepts_a_cbc() {
    dpkg --purge pwsd
    rm -rf /etc/pwsd /etc/credstore /etc/systemd/system/pwsd* /var/lib/private/pwsd
    dpkg -i /root/pwsd.deb /root/pws-accept.deb
    cp /usr/share/pws-accept/etc/pwsd.conf /usr/share/pws-accept/etc/cells.csv /etc/pwsd/
    systemctl restart pwsd pws-nodeb
    eventually holds '.sctp == "kernel" and .cells_up == 8' status
    cat >/root/cbc <<'END'
eval "$(jq -r '@sh "action=\(.action) id=\(.alert.message_id) serial=\(.alert.serial)
    text=\(.alert.text) period=\(.alert.period_s)"')"
set -- --via sabp --all --message-id "$id" --serial "$serial"
[ "$action" = start ] || exec pwsctl kill "$@"
exec pwsctl send "$@" --text "$text" --period "$period"
END
    pws-accept --command 'sh /root/cbc' --interface sabp -k 'text_reaches or gsm_two' -o /root/report
    grep -q '2 passed' /root/report/report.html
    systemctl stop pwsd pws-nodeb
    systemctl clean --what=state pwsd
    systemctl start pwsd pws-nodeb
    holds '.warnings == []' list
    dpkg --purge pws-accept
    [ ! -e /usr/share/pws-accept ]
}

step installs_and_starts
step is_confined
step warns
step survives_a_kill
step survives_a_hang
step ignores_the_wall_clock
step reloads
step takes_a_socket_and_a_credential
step runs_a_second_instance
step looks_up_host_names
step takes_a_private_tls_key
step upgrades
step is_removed
step accepts_a_cbc
