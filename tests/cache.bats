# A second run does what changed and no more, and ends as a cold run does.
load common

# reruns STAGES: those of hint, vint, tensor, solve and fields that ran, in order.
reruns() {
    run -0 giem-run -v --no-plots case.yaml "${@:2}"
    ran=$(sed -En 's/^giem-(hint|vint|tensor|solve|fields): done.*/\1/p' <<<"$output" | xargs)
    echo "ran: $ran"
    [ "$ran" = "$1" ]
    rm -rf cold
    solve case.yaml cold
    cmp <(cut -d, -f1-6 out/fields.csv) <(cut -d, -f1-6 cold/fields.csv)
    close out/fields.csv cold/fields.csv 1e-9
}

@test "each kind of edit to the case" {
    small_case
    reruns 'hint vint tensor solve fields'
    touch case.yaml
    edit '1i# a remark' 's/conductivity: 1}/resistivity: 1.0}/'
    reruns ''
    edit 's/x: 130/x: 140/'
    reruns fields
    edit 's/conductivity: 0.001/conductivity: 0.002/'
    reruns 'solve fields'
    edit 's/x: .300, 500./x: [400, 500]/'
    reruns 'solve fields'
    edit 's/1e-9/1e-10/'
    reruns 'solve fields'
    edit 's/^periods.*/periods: [1, 10]/'
    reruns 'vint tensor solve fields'
    edit 's/^periods.*/periods: [10]/'
    reruns ''
    cmp out/mt.csv cold/mt.csv
    edit 's/0.01, 0.1/0.02, 0.1/'
    reruns 'vint tensor solve fields'
    edit 's/^periods.*/periods: [1]/; s/cells: 3/cells: 6/'
    reruns 'hint vint tensor solve fields'
    edit 's/^grid:/&\n  basis: constant/'
    reruns 'hint vint tensor solve fields'
    echo 'sources: [{type: electric, x: -99, y: 0, z: 0}]' >>case.yaml
    reruns 'solve fields'
    cmp out/mt.csv cold/mt.csv
    edit 's/type: electric/type: magnetic/'
    reruns 'solve fields'
    [ ! -e out/mt.csv ]
}

@test "edits to the files that the case names, whatever their times" {
    printf '#\n3 3 2 0\n3*100\n3*100\n2*50\n4*100 10 13*100\n' >model.ws
    printf 'x,y\n300,0\n' >sites.csv
    echo '{model: {modem: model.ws}, periods: [1], sites: sites.csv}' >case.yaml
    solve case.yaml
    sed -i 's/300/400/' sites.csv
    touch -d 2001-01-01 sites.csv
    reruns fields
    sed -i 's/ 10 / 20 /' model.ws
    touch -d tomorrow out/period-1/{solution,fields}.nc out/*.csv
    touch -d 2001-01-01 model.ws
    reruns 'solve fields'
}

@test "with chosen grids, a new period touches no other, and a new conductivity no tensor" {
    small_case '3,5d; s/^grid:/grid: {cell: 100}/'
    solve case.yaml
    edit 's/^periods.*/periods: [0.05, 1]/'
    reruns 'hint vint tensor solve fields'
    edit 's/conductivity: 1}/conductivity: 1.02}/'
    reruns 'solve fields solve fields'
    small_case
    reruns 'hint vint tensor solve fields'
}

@test "a polarisable body has a model for each period" {
    small_case 's/conductivity: 1}/conductivity: 1, chargeability: 0.5, time_constant: 1, exponent: 1}/'
    solve case.yaml
    edit 's/^periods.*/periods: [1, 10]/'
    reruns 'vint tensor solve fields'
    run -2 giem-solve out/period-1/tensor.nc out/period-10/model.nc out/sources.nc -o x.nc
    says "differ in their period"
}

@test "what is not kept is not missed" {
    small_case 's/^periods.*/periods: [1, 10]/'
    solve case.yaml out --keep solutions
    [ "$(cd out/period-10 && echo *)" = 'fields.nc solution.nc' ]
    edit 's/x: 130/x: 140/'
    reruns 'fields fields' --keep solutions
    reruns '' --keep results
    [ "$(cd out/period-1 && echo *)" = fields.nc ]
    edit 's/x: 140/x: 150/'
    reruns 'vint tensor solve fields vint tensor solve fields' --keep results
}

@test "a truncated or bit-flipped file is named, by its reader and by the run that mends it" {
    small_case
    solve case.yaml
    cp out/mt.csv good.csv
    for file in grid model hint period-1/{vint,tensor,solution,fields} mt; do
        size=$(wc -c <"out/$file.nc")
        for damage in 60 $((size / 2)) $((size - 3)) cut; do
            cp "out/$file.nc" whole.nc
            if [ "$damage" = cut ]; then
                truncate -s $((size * 2 / 3)) "out/$file.nc"
            else
                byte=$(od -An -tu1 -j "$damage" -N 1 whole.nc)
                printf '%b' "\\0$(printf %o $((byte ^ 4)))" | dd of="out/$file.nc" bs=1 seek="$damage" conv=notrunc status=none
            fi
            run -2 giem-diff "out/$file.nc" whole.nc
            [[ $output == *"out/$file.nc"*damaged* ]]
            if [ "$damage" != cut ]; then cp -p whole.nc "out/$file.nc"; fi
        done
        run -0 solve case.yaml
        says "out/$file.nc: warning: is damaged"
        close out/mt.csv good.csv 1e-9
    done
}

@test "no input is overwritten" {
    small_case
    solve case.yaml
    cp out/mt.csv before.csv
    edit 's|^sites.*|sites: out/mt.csv|'
    run -2 solve case.yaml
    says "out/mt.csv: is an input"
    cmp out/mt.csv before.csv
    run -2 giem-hint out/grid.nc -o out/../out/grid.nc
    run -2 giem-export out/mt.nc -o out/mt.nc
    mkdir mine
    ncgen -o mine/model.nc <<<'netcdf mine { dimensions: a = 1; }'
    small_case
    run -2 solve case.yaml mine
    ncdump mine/model.nc | grep 'a = 1'
}

@test "odd characters in paths stay text" {
    for name in "a b 'c' \"d\" \$(touch run) %e:f#;*" '-dash'; do
        mkdir -- "$name"
        printf 'x,y\n1,2\n' >"./$name/$name.csv"
        small_case '/^sites/d'
        printf 'sites: |-\n  %s.csv\n' "$name" | cat case.yaml - >"./$name/$name.yaml"
        giem-run -q -o "$name" -- "$name/$name.yaml"
        [ -s "./$name/plots/model.png" ]
        giem-export -- "$name/mt.nc" | cmp - "./$name/mt.csv"
    done
    [ -z "$(find . -name run)" ]
}
