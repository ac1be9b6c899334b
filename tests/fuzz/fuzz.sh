#!/usr/bin/env bash
# fuzz.sh BUILD [READER]...: runs AFL++ on each reader, from its corpus, and fails if an input crashes it.
set -euo pipefail
corpus=$(dirname "$0")/corpus
build=$1
shift
[[ $# -gt 0 ]] || set -- case table edi modem-data modem-model ubc free-format terrain xml cube data covariance spectra zfile jfile geotiff stm gex usf
export AFL_NO_UI=1 AFL_SKIP_CPUFREQ=1 AFL_NO_AFFINITY=1 AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1 OMP_NUM_THREADS=1
status=0
for reader in "$@"; do
    found=$build/found-$reader
    rm -rf "$found"
    afl-fuzz -V "${SECONDS_EACH:-600}" -t 5000 -i "$corpus/$reader" -o "$found" -- \
        "$build/tests/fuzz/fuzz" "$reader" @@ >"$found.log"
    echo "$reader: $(awk '/^(execs_done|saved_crashes|saved_hangs)/ {printf "%s %s  ", $1, $3}' "$found/default/fuzzer_stats")"
    if compgen -G "$found/default/crashes/id*"; then status=1; fi
done
exit $status
