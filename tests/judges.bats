# The scripts that judge other tests must be able to fail.
load common

table() { printf 'site,period,zxy_re,zxy_im,error\nA,1,1,2,0.01\nB,1,%s,2,%s\n' "$1" "${2:-0.01}"; }
judge() { awk -f "$ROOT/tests/property/judge.awk" -v change=none -v scale=1 "$@"; }

@test "a table that is no number on either side fails both judges" {
    table 1 >good.csv
    close good.csv good.csv 0
    judge good.csv good.csv
    for word in nan -nan NaN inf 1x; do
        table $word >bad.csv
        for pair in 'good.csv bad.csv' 'bad.csv good.csv' 'bad.csv bad.csv'; do
            read -r first second <<<"$pair"
            run -1 close "$first" "$second" 1e300
            run -1 judge "$first" "$second"
        done
    done
    table 1 nan >bad.csv
    run -1 judge good.csv bad.csv
}

@test "a large file in git is refused" {
    command -v git || skip 'git is not installed'
    git init -q .
    head -c 1000 /dev/zero >small
    git add small
    "$ROOT/tests/small-files.sh"
    head -c 700000 /dev/zero >large
    git add large
    run -1 "$ROOT/tests/small-files.sh"
    says large
}
