# Each tool alone, and in a user's own Makefile.
load common

@test "the stages by hand and through pipes give what giem-run gives" {
    small_case
    solve case.yaml
    giem-model - <case.yaml
    giem-hint grid.nc -o hint.nc
    giem-vint layers.nc grid.nc --frequency 1 | giem-tensor - hint.nc | giem-solve - model.nc sources.nc |
        giem-fields survey.nc sources.nc model.nc - | giem-mt - | giem-export - >mt.csv
    close mt.csv out/mt.csv 1e-9
}

@test "inputs that do not belong together are refused" {
    small_case
    solve case.yaml a
    small_case 's/cells: 5/cells: 10/'
    solve case.yaml grid
    small_case 's/conductivity: 1}/conductivity: 2}/'
    solve case.yaml bodies
    small_case 's/\[400\]/[300]/'
    solve case.yaml layers
    run -2 giem-tensor a/hint.nc grid/period-1/vint.nc -o x.nc
    says "differ in their grid"
    run -2 giem-solve a/period-1/tensor.nc layers/model.nc a/sources.nc -o x.nc
    says "differ in their layers"
    run -2 giem-fields a/period-1/solution.nc bodies/model.nc a/{sources,survey}.nc -o x.nc
    says "differ in their bodies"
    run -2 giem-vint -p 1 a/grid.nc layers/layers.nc -o x.nc
    says "lies inside a cell"
    run -2 giem-mt a/period-1/fields.nc a/period-1/fields.nc -o x.nc
    says "repeats the period"
    run -2 giem-hint a/layers.nc -o x.nc
    says "is a layers file"
    [ ! -e x.nc ]
}

@test "giem-diff exits 1 over its tolerance" {
    small_case
    solve case.yaml a
    edit 's/conductivity: 1}/conductivity: 1.01}/'
    solve case.yaml b
    run -1 giem-diff -v a/mt.nc b/mt.nc
    says impedance
    run -0 giem-diff -t 0.1 a/mt.nc b/mt.nc
    giem-vint -p 2 a/{grid,layers}.nc | giem-tensor - a/hint.nc -o other.nc
    run -1 giem-diff other.nc a/period-1/tensor.nc
    run -2 giem-diff a/mt.nc a/model.nc
}

@test "no convergence is exit 1, and leaves no result, not even an old one" {
    small_case
    solve case.yaml
    edit 's/1e-9/1e-9, max_iterations: 3/'
    run -1 solve case.yaml
    says "no convergence"
    [ ! -e out/mt.csv ]
    [ ! -e out/period-1/solution.nc ]
    small_case 's/1e-9/1e-25/'
    run -1 solve case.yaml
    says "rounding allows no less"
}

@test "wrong usage is exit 2" {
    run -2 giem-run
    run -2 giem-solve --nonsense
    says "unknown option '--nonsense'"
    run -2 giem-run -n 0 case.yaml
    run -2 giem-vint --period 0 a b
    run -2 giem-export --format=tiff a
    says "takes auto|csv"
}

@test "a user's Makefile includes giem.mk, and follows edits" {
    small_case
    # shellcheck disable=SC2016 # for Make
    printf 'GIEM_CASE = case.yaml\nGIEM_OUT = mine\ninclude $(shell giem-run --makefile)\n' >Makefile
    make
    edit 's/^periods.*/periods: [1, 5]/'
    make -j2
    solve case.yaml
    close mine/mt.csv out/mt.csv 1e-9
    run -0 make
    run ! says giem-solve
}

@test "a dry run prints every stage and writes nothing; a run that cannot fit is refused" {
    run -0 giem-run --dry-run "$DATA/commemi3d3-50m/case.yaml" --memory 8
    says giem-tensor
    says "whole run"
    run -2 giem-run "$DATA/commemi3d3-25m/case.yaml" --memory 2
    [[ $output =~ fit\ on\ ([0-9]+)\ ranks ]]
    giem-run --dry-run "$DATA/commemi3d3-25m/case.yaml" --memory 2 -n "${BASH_REMATCH[1]}"
    [ ! -e out ]
}
