#!/usr/bin/env bash
# run.sh SEED...: solves each seed's random case and its changed twin, and checks that their estimates allow the difference.
# $ACCURACY takes the default's place. A case that fails is left in the folder seed-SEED.
set -uo pipefail
here=$(cd "$(dirname "$0")" && pwd)

check() {
    local changed change angle scale results
    for changed in 0 1; do
        awk -f "$here/case.awk" -v seed="$1" -v changed=$changed -v ground=ground-$changed.csv \
            -v accuracy="${ACCURACY-}" >$changed.yaml
        read -r _ change angle scale <$changed.yaml
        giem-run --no-plots --keep results -o $changed $changed.yaml >$changed.log 2>&1 ||
            { echo "FAILED: $(grep -v 'a stage failed\|^make' $changed.log | tail -n 1)" && return 1; }
        results=("$changed"/mt.nc)
        if grep -q '^sources' $changed.yaml; then results=("$changed"/period-*/fields.nc); fi
        giem-export --rotate "$angle" "${results[@]}" -o $changed.csv || return 1
    done
    awk -f "$here/judge.awk" -v change="$change" -v scale="$scale" 0.csv 1.csv
}

failures=0
for seed in "$@"; do
    mkdir -p "seed-$seed"
    if verdict=$(cd "seed-$seed" && check "$seed"); then rm -rf "seed-$seed"; else failures=$((failures + 1)); fi
    echo "seed $seed: $verdict"
done
echo "$(($# - failures)) of $# held"
[[ $failures -eq 0 ]]
