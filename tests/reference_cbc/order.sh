#!/bin/sh
# The command for pws-accept: passes an order to the reference CBC that listens on the port given.
reply=$(curl --silent --show-error --noproxy '*' --max-time 20 --data-binary @- \
    "http://127.0.0.1:$1/") || exit 1
echo "$reply"
case $reply in
rejected*) exit 65 ;;
esac
