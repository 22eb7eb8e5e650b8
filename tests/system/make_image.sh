#!/bin/sh
# make_image.sh PWSD_PACKAGE ACCEPT_PACKAGE IMAGE, as root: a minimal Debian with what the packages
# depend on, and service.sh to run at boot. The packages themselves are only copied in.
set -eu
package=$1 accept_package=$2 image=$3 root=$(mktemp -d)
trap 'rm -rf --one-file-system "$root"' EXIT
chmod 755 "$root"

depends_of() { dpkg-deb --field "$1" Depends | sed 's/ ([^)]*)//g; s/ |[^,]*//g; s/:any//g; s/ //g'; }
depends=$(depends_of "$package"),$(depends_of "$accept_package")
# The guest comes from where this host gets Debian.
# shellcheck disable=SC2016
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Codename: bookworm' |
    head -n 1)
mmdebstrap --quiet --variant=essential --include="systemd,dbus,kmod,jq,openssl,$depends" \
    --aptopt='Acquire::Retries "3"' bookworm "$root" ${mirror:+"$mirror"}

cp -a /usr/lib/uml/modules "$root/lib/modules"
cp "$package" "$root/root/pwsd.deb"
cp "$accept_package" "$root/root/pws-accept.deb"
cp "$(dirname "$0")/service.sh" "$root/root/"
cat >"$root/etc/systemd/system/service-test.service" <<UNIT
[Unit]
Wants=basic.target dbus.service
After=basic.target dbus.service
SuccessAction=poweroff-force
FailureAction=poweroff-force
[Service]
Type=oneshot
ExecStart=/root/service.sh
StandardOutput=tty
UNIT
mke2fs -q -F -t ext4 -d "$root" "$image" 1G
