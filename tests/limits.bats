# Past a limit, the refusal comes at once and in little memory.
load common

past_limit() {
    # The sanitizer reserves terabytes of addresses.
    if [ -z "${GIEM_SANITIZED-}" ]; then ulimit -v 4000000; fi
    run -2 timeout 60 giem-run case.yaml
    says limit
    says "$1"
    [ ! -e out ]
}

@test "file size" {
    truncate -s 9M case.yaml
    past_limit "8 MiB"
    small_case 's|^sites.*|sites: /dev/zero|'
    past_limit "128 MiB"
}

@test "nesting" {
    { printf 'sites: ' && head -c 1000000 /dev/zero | tr '\0' '['; } >case.yaml
    past_limit nesting
}

@test "aliases" {
    echo 'a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]' >case.yaml
    for i in $(seq 12); do echo "a$i: &a$i [$(yes "*a$((i - 1))" | head -n 9 | paste -sd,)]" >>case.yaml; done
    past_limit aliases
}

@test "bodies" {
    small_case '7,8d; 6d'
    { echo bodies: && yes -- '- {x: [0, 1], y: [0, 1], z: [100, 101], conductivity: 1}' | head -n 20001; } >>case.yaml
    past_limit "bodies has 20001"
}

@test "sites" {
    small_case 's/^sites.*/sites: {map: {x: {from: 0, to: 1, count: 90000}, y: {from: 0, to: 1, count: 90000}}}/'
    past_limit sites
    { echo x,y && yes 1,2 | head -n 1000001; } >sites.csv
    small_case 's/^sites.*/sites: sites.csv/'
    past_limit sites
}

@test "periods" {
    small_case 's/^periods.*/periods: {from: 1e-3, to: 1e3, per_decade: 2000}/'
    past_limit periods
}

@test "cells" {
    small_case 's/cells: 5/cells: 1e12/'
    past_limit cells
    small_case 's/cells: [35]/cells: 30000/; s/z: .100, 200, 400, 600./z: {from: 100, to: 600, cells: 500}/'
    past_limit cells
    printf '#\n30000 30000 2000 0 LOGE\n' >model.ws
    small_case '1,8d; s/^periods/model: {modem: model.ws}\n&/'
    past_limit cells
}
