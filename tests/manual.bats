# The manual is true: its commands run, and its options and keys are the tools'.
load common

# Stand-ins that run Slurm's jobs here, in turn.
fake_slurm() {
    mkdir bin
    cat >bin/sbatch <<'SCRIPT'
#!/bin/sh
last=1
while [ "${1#-}" != "$1" ]; do
    case $1 in --array=*) last=${1##*-} ;; esac
    shift
done
for task in $(seq "$last"); do SLURM_ARRAY_TASK_ID=$task "$@" >&2 || exit; done
echo 1
SCRIPT
    # shellcheck disable=SC2016 # the script's own arguments
    printf '#!/bin/sh\n[ "$1" = -n ] && shift 2\nexec mpirun -n 2 "$@"\n' >bin/srun
    chmod +x bin/*
    PATH=$PWD/bin:$PATH
}

# Runs a page's sh blocks in one shell, beside a copy of pipelines/.
follow() {
    with_mpi
    cp -R "$ROOT/pipelines" .
    chmod -R u+w pipelines
    awk '/^```/ {running = $0 == "```sh"; next} running' "$ROOT/$1" >commands
    [ -s commands ]
    bash -euxo pipefail commands </dev/null
}

@test "the README" {
    follow README.md
    [ "$(wc -l <pipelines/examples/sweep/sweep.csv)" -eq 6 ]
    awk -F, 'NR > 2 && $19 >= last {exit 1} {last = $19}' pipelines/examples/sweep/sweep.csv
}

@test "the tutorial" {
    fake_slurm
    run -0 follow docs/tutorial.md
    run ! says warning:
    [ -n "$(value cluster/mt.csv P01 error)" ]
    close cluster/mt.csv out/mt.csv 1e-4
}

@test "the architecture page" { follow docs/architecture.md; }

@test "the man pages' examples" {
    with_mpi
    # As in the tutorial, giem chooses the grid, and the first period is not the one that the examples use.
    small_case '/^grid/,/^  z/d; /^solver/d; s/^periods.*/periods: [0.1, 1]\naccuracy: 0.5/; /conductivity: 0.001/d'
    solve case.yaml
    for page in "$ROOT"/man/*.[17]; do
        sed -n '/^\.SH EXAMPLES/,$p' "$page" | sed -n '/^\.EX/,/^\.EE/{/^\.E/d; s/\\-/-/g; s/\\(aq/'"'"'/g; s/\\e/\\/g; p}' >commands
        [ -s commands ]
        bash -euxo pipefail commands </dev/null
    done
}

@test "each tool's man page has the options of its table, and no others" {
    for tool in "$BUILD"/tools/giem-*; do
        [[ -x $tool ]] || continue
        name=$(basename "$tool")
        diff <("$tool" --help | sed -En 's/^ +((-., )?--[^ ]+).*/\1/p') \
            <(sed -n '/^\.SH OPTIONS/,/^\.SH [^O]/{/^\.TP/{n; s/^\.B //; s/\\-/-/g; s/\\f.//g; p}}' "$ROOT/man/$name.1")
        "$tool" --version | grep "^$name (giem) "
    done
}

@test "giem-case(5) names every key that a case takes" {
    keys=$(grep -hE 'giem_node_keys|_KEYS|tipper_base.solver|"resistivity.start' "$ROOT"/formats/case/{case,rock,wish,sources,survey,import,ground,data,rules,positions,pairs,instrument}.c | grep -oE '"[a-z_|]+"' | tr '"|' '\n')
    [ "$(wc -w <<<"$keys")" -gt 60 ]
    for key in $keys; do sed 's/\\f./ /g' "$ROOT/man/giem-case.5" | grep -qw -- "$key" || { echo "$key" && false; }; done
}

@test "each body in giem-case(5) is accepted, and a strike of 0 dips to the east" {
    sed -n '/^\.SH BODIES/,/^\.SH GRID/p' "$ROOT/man/giem-case.5" | sed -n '/^\.EX/,/^\.EE/{/^\.E/d; s/\\-/-/g; p}' >bodies
    [ "$(grep -c '^- ' bodies)" -eq 8 ]
    printf 'background: {resistivity: [100]}\nperiods: [1]\nsites: [{x: 0, y: 0}]\nbodies:\n' >head.yaml
    cat head.yaml bodies >case.yaml
    giem-model -q case.yaml -o all
    grep -A1 slab bodies | sed 's/strike: 30/strike: 0/' | cat head.yaml - >case.yaml
    giem-model -q case.yaml -o slab
    giem-export slab/model.nc | awk -F, 'NR > 1 && $7 > 0.1 {n++; east += $2 * ($3 - 500)} END {exit !(n && east > 0)}'
}

@test "completion offers options and their choices" {
    # shellcheck source=../tools/completion.bash
    source "$ROOT/tools/completion.bash"
    COMP_WORDS=(giem-run --ch) COMP_CWORD=1
    _giem giem-run
    [ "${COMPREPLY[*]}" = '--checkpoint --check-convergence' ]
    COMP_WORDS=(giem-export --format '=' e) COMP_CWORD=3
    _giem giem-export
    [ "${COMPREPLY[*]}" = edi ]
}
