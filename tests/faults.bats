# Kills, full disks and rivals: nothing hangs, and the same command then gives the right answer.
load common

# A solve of some seconds, also under the sanitizers.
slow_case() {
    local conductivity=30
    if [ -n "${GIEM_SANITIZED-}" ]; then conductivity=0.5; fi
    small_case 's/cells: 5/cells: 20/; s/cells: 3}/cells: 12}/; s/z: .100, 200, 400, 600./z: {from: 100, to: 600, cells: 10}/' \
        "s/conductivity: 1}/conductivity: $conductivity}/; s/1e-9/1e-9, preconditioner: off/"
}

setup_file() {
    BATS_TEST_TMPDIR=$BATS_FILE_TMPDIR setup
    slow_case
    solve case.yaml right
}

is_right() { close out/mt.csv "$BATS_FILE_TMPDIR/right/mt.csv" 1e-6; }

# Starts giem-run in a session of its own, as $runner, and returns once it is iterating.
start_solving() {
    setsid giem-run -v --no-plots case.yaml "$@" >log 2>&1 3>&- &
    runner=$!
    for _ in $(seq 6000); do
        if grep -q 'iteration 5,' log; then return; fi
        sleep 0.01
    done
    false
}

ends_with() {
    local status=0
    wait "$runner" || status=$?
    cat log
    [ "$status" -eq "$1" ]
}

@test "killed at any moment" {
    slow_case
    for delay in 0.01 0.03 0.05 0.08 0.11 0.15 0.2 0.3 0.5; do
        setsid giem-run -q case.yaml --checkpoint 0.05 3>&- &
        sleep $delay
        pkill -KILL -s $! || true
        wait $! || true
    done
    run -0 solve case.yaml
    run ! says damaged
    is_right
    [ -z "$(find out -name '*unfinished*' -o -name '*checkpoint*')" ]
}

@test "SIGTERM saves a checkpoint, which resumes on other ranks" {
    with_mpi
    slow_case
    start_solving
    kill -TERM $runner
    ends_with 1
    [ -s out/period-1/solution.nc.checkpoint-1 ]
    [ ! -e out/period-1/solution.nc ]
    run -0 giem-run --no-plots -n 2 case.yaml
    says "resuming from"
    is_right
}

@test "a checkpoint on the staggered grid resumes on other ranks" {
    with_mpi
    small_case 's/^  z:.*/&\n  operator: staggered/; s/1e-9/1e-9, preconditioner: off/'
    solve case.yaml whole
    start_solving
    kill -TERM $runner
    ends_with 1
    run -0 giem-run --no-plots -n 2 case.yaml
    says "resuming from"
    close out/mt.csv whole/mt.csv 1e-6
}

@test "SIGTERM lets ranks finish their checkpoint, and does not signal the launcher" {
    with_mpi
    slow_case
    start_solving -n 2
    kill -TERM $runner
    ends_with 1
    [ -s out/period-1/solution.nc.checkpoint-1 ]
    run ! grep -i 'terminated\|killed' log
    run -0 giem-run --no-plots case.yaml
    says "resuming from"
    is_right
}

@test "SIGUSR1 saves a checkpoint and goes on" {
    slow_case
    start_solving
    kill -USR1 $runner
    ends_with 0
    grep 'saved .*checkpoint' log
    is_right
}

@test "a checkpoint of another model is not resumed" {
    slow_case
    edit 's/conductivity: 0.001}/conductivity: 0.002}/'
    start_solving
    pkill -TERM -s $runner giem-solve
    ends_with 1
    slow_case
    run -0 giem-run --no-plots case.yaml
    run ! says resuming
    is_right
}

@test "a lost rank ends the run, and the timer's checkpoint resumes it" {
    with_mpi
    slow_case
    start_solving -n 2 --checkpoint 0
    pkill -KILL -n -s $runner giem-solve
    ends_with 1
    run -0 giem-run --no-plots case.yaml
    says "resuming from"
    is_right
}

@test "a disk that fills" {
    slow_case
    for kilobytes in 4 20 60 400; do
        run -1 bash -c "ulimit -f $kilobytes; giem-run -q case.yaml"
        says "cannot write"
        [ -z "$(find out -name '*unfinished*')" ]
    done
    solve case.yaml
    is_right
    run -1 giem-export out/mt.nc -o /dev/full
    says "No space left"
    run -1 bash -c 'giem-export out/mt.nc >/dev/full'
}

@test "a folder that cannot be written" {
    slow_case
    mkdir -m 555 out
    # Root may write anywhere, unless it gives that power up.
    if [ "$(id -u)" -eq 0 ]; then plain=(setpriv --bounding-set -dac_override); else plain=(env); fi
    run -1 "${plain[@]}" giem-run case.yaml
    says "cannot write in the folder out"
    chmod 755 out
    solve case.yaml
    is_right
}

@test "two runs in one folder take turns" {
    slow_case
    start_solving
    sed 's/name: A/name: other/' case.yaml >other.yaml
    run -0 giem-run --no-plots other.yaml
    says "waiting for another run"
    ends_with 0
    grep '^A ' log
    holds "near($(value out/mt.csv other rho_xy), $(value "$BATS_FILE_TMPDIR/right/mt.csv" A rho_xy), 1e-6)"
}
