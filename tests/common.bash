# shellcheck shell=bash
# What the tests share. Each runs in an empty folder, with the built tools on its path.
bats_require_minimum_version 1.5.0

export ROOT=$BATS_TEST_DIRNAME/.. BUILD=${GIEM_BUILD:-$BATS_TEST_DIRNAME/../build}
export DATA=$ROOT/tests/data EXAMPLES=$ROOT/pipelines/examples

setup() {
    export PATH=$BUILD/tools:$PATH OMP_NUM_THREADS=1 OMP_WAIT_POLICY=passive
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_mpi_yield_when_idle=1
    unset MAKEFLAGS MAKELEVEL GIEM_LAUNCHER
    cd "${BATS_TEST_TMPDIR:-$BATS_FILE_TMPDIR}" || exit
}

# Open MPI never frees what it allocates.
with_mpi() { export ASAN_OPTIONS=detect_leaks=0; }

# solve CASE [FOLDER [OPTION]...]
solve() { giem-run -q --no-plots -o "${2:-out}" "${@:3}" -- "$1"; }

# close RESULT EXPECTED MAX [MEAN]
close() { awk -f "$ROOT/tests/compare.awk" -v most="$3" -v mean="${4-}" "$1" "$2"; }

# value TABLE SITE COLUMN [SOURCE]: from the first such row.
value() {
    awk -F, -v site="$2" -v name="$3" -v source="${4-}" 'NR == 1 {for (i = 1; i <= NF; i++) at[$i] = i}
        NR > 1 && $at["site"] == site && (source == "" || $1 == source) {print $at[name]; found = 1; exit}
        END {exit !found}' "$1"
}

# holds EXPRESSION: in awk's arithmetic, with near(value, reference, relative tolerance).
holds() {
    echo "holds: $1"
    [[ ! $1 =~ nan|inf ]] && awk "function near(a, b, t) {return (a - b)^2 <= (t * b)^2} BEGIN {exit !($1)}"
}

# values FILE VARIABLE: of a netCDF file, one on each line.
values() { ncdump -p 17,17 -v "$2" "$1" | sed "1,/^data:/d; s/$2 =//" | tr ',;}' '\n' | awk 'NF {print $1}'; }

# A netCDF header, without what differs from file to file.
schema() { sed -E '1d; /^\/\//d; /^netcdf/d; s/^\t(\w+) = .*/\t\1/; s/^(\t\t:\w+) = .*/\1/'; }

iterations() { giem-export "$1" | awk -F, 'END {print $3}'; }

# pages FILE: of a PDF.
pages() { grep -ac '/Type /Page %\|/Type /Page$' "$1"; }

# says TEXT: the last run printed it.
says() {
    # shellcheck disable=SC2154 # bats sets it
    [[ $output == *"$1"* ]]
}

# A case that takes a moment, in case.yaml; each argument is a sed command on it.
small_case() {
    cat >case.yaml <<'CASE'
background: {thickness: [400], conductivity: [0.01, 0.1]}
grid:
  x: {from: 0, to: 500, cells: 5}
  y: {from: 0, to: 300, cells: 3}
  z: [100, 200, 400, 600]
bodies:
  - {x: [0, 300], y: [0, 300], z: [100, 600], conductivity: 1}
  - {x: [300, 500], y: [100, 300], z: [200, 400], conductivity: 0.001}
periods: [1]
sites: [{name: A, x: 130, y: 40}, {name: B, x: 900, y: -200}]
solver: {tolerance: 1e-9}
CASE
    edit "$@"
}

edit() {
    local command
    for command in "$@"; do sed -i "$command" case.yaml; done
}

# refused LINE TEXT [EDIT]...: the edited small case is refused, naming that line and that cause, and leaves nothing.
refused() {
    small_case "${@:3}"
    run -2 giem-run case.yaml -o refused
    says "case.yaml:$1:"
    says "$2"
    [ ! -e refused ]
}
