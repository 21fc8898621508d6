#!/bin/sh
# Installs Chromium for the browser tests, and nginx for the scale-out test, where they are missing.
# The argument is the Python that has Playwright.
set -eu

missing=""
[ -n "${CHROMIUM:-}" ] || command -v chromium >/dev/null || missing="chromium fonts-liberation"
PATH="$PATH:/usr/sbin" command -v nginx >/dev/null || missing="$missing nginx-light"
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ] && grep -qs '^ID=debian' /etc/os-release; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $missing >/dev/null
else
    # Without root, Playwright's own Chromium serves, and the nginx test is skipped.
    case "$missing" in chromium*) "$1" -m playwright install chromium ;; esac
fi
