#!/usr/bin/env bash
# Fails if git holds a large file here, or too much in all. Such files are output, which every clone would carry.
set -euo pipefail
most_each=$((600 * 1024)) most_in_all=$((10 * 1024 * 1024))
git ls-files -z | xargs -0 stat -c '%s %n' | awk -v each=$most_each -v all=$most_in_all '
    {sum += $1}
    $1 > each {print "too large for git, at over", each, "bytes:", $0; failed = 1}
    END {
        if (sum > all) print "git holds", sum, "bytes, over the limit of", all
        exit failed || sum > all
    }'
