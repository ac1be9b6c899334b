# The stored files: their schemas, and those that every later release must open.
load common

kinds=(grid layers model sources survey hint vint tensor solution checkpoint fields mt)

@test "each kind of file has its schema" {
    giem-model "$ROOT/tests/stored/1/case.yaml"
    solve "$ROOT/tests/stored/1/case.yaml" .
    mv period-1/*.nc .
    for kind in "${kinds[@]}"; do
        ncgen -k nc4 "$ROOT/formats/schema/$kind.cdl"
        diff <(schema <"$ROOT/formats/schema/$kind.cdl") <(ncdump -h "${kind/checkpoint/solution}.nc" | schema)
    done
}

@test "the sensitivity file has its schema" {
    small_case 's/x: 900, y: -200/x: 400, y: 200/'
    solve case.yaml
    giem-export --error-floor 0.05 out/mt.nc -o data.dat
    edit '/^periods/d; s/^sites.*/data: data.dat/'
    giem-sens -q case.yaml -o at.nc
    ncdump at.nc | sed 's/\bln_conductivity\b/model_change/; s/\berror\b/residual/' | ncgen -k nc4 -o vectors.nc
    giem-sens -q case.yaml --change vectors.nc --residual vectors.nc --rows --map -o all.nc
    diff <(schema <"$ROOT/formats/schema/sensitivity.cdl") <(ncdump -h all.nc | schema)
}

@test "the modes' own files have their schemas" {
    solve "$ROOT/tests/stored/2/case.yaml"
    for kind in grid hint tensor; do
        ncgen -k nc4 "$ROOT/formats/schema/modes/$kind.cdl"
        diff <(schema <"$ROOT/formats/schema/modes/$kind.cdl") <(ncdump -h "out/period-1/$kind.nc" | schema)
    done
}

@test "the staggered grid's own files have their schemas" {
    cp "$ROOT"/tests/stored/3/{case.yaml,model.ws} .
    edit 's/^periods.*/periods: [1, 2]/'
    solve case.yaml
    mv out/*.nc out/period-1
    for kind in grid hint vint tensor network; do
        ncgen -k nc4 "$ROOT/formats/schema/staggered/$kind.cdl"
        diff <(schema <"$ROOT/formats/schema/staggered/$kind.cdl") <(ncdump -h "out/period-1/$kind.nc" | schema)
    done
}

@test "the draped grid's model has its schema" {
    giem-model "$ROOT/tests/stored/3-draped/case.yaml"
    ncgen -k nc4 "$ROOT/formats/schema/staggered/draped-model.cdl" -o schema.nc
    diff <(schema <"$ROOT/formats/schema/staggered/draped-model.cdl") <(ncdump -h model.nc | schema)
}

@test "a stored network serves its model, and no other" {
    stored=$ROOT/tests/stored/3
    run -0 giem-solve -v "$stored"/{tensor,model,sources,network}.nc -o solution.nc
    says "from the network file"
    giem-diff solution.nc "$stored/solution.nc"
    run -2 giem-solve "$ROOT"/tests/stored/2/{tensor,model,sources}.nc "$stored/network.nc" -o other.nc
}

@test "a folder of an earlier release is solved again, and keeps none of that release's files" {
    for version in 1 2; do
        stored=$ROOT/tests/stored/$version
        mkdir -p $version/period-1
        cp "$stored"/{layers,sources,survey}.nc $version
        cp "$stored"/{vint,tensor,solution,fields}.nc $version/period-1
        if [ $version = 1 ]; then cp "$stored"/{grid,model,hint}.nc 1; else cp "$stored"/{grid,model,hint}.nc 2/period-1; fi
        chmod -R u+w $version
        solve "$stored/case.yaml" $version
        for file in "$version"/*.nc "$version"/period-1/*.nc; do
            ncdump -h "$file" | grep -qF ":source = \"giem $(giem-run --version | cut -d' ' -f3)\""
        done
        close $version/mt.csv "$stored/mt.csv" 1e-6
    done
}

@test "the files of every format version open whole, and give the answer that they gave" {
    for stored in "$ROOT"/tests/stored/*/; do
        for kind in "${kinds[@]}"; do giem-diff -t 0 "$stored$kind.nc" "$stored$kind.nc"; done
        giem-vint -p 1 "$stored"{grid,layers}.nc | giem-diff -t 1e-9 - "${stored}vint.nc"
        giem-tensor "$stored"{hint,vint}.nc | giem-diff -t 1e-9 - "${stored}tensor.nc"
        cp "${stored}checkpoint.nc" solution.nc.checkpoint-1
        run -0 giem-solve "$stored"{tensor,model,sources}.nc -o solution.nc
        says resuming
        giem-diff solution.nc "${stored}solution.nc"
        giem-fields "$stored"{solution,model,sources,survey}.nc | giem-diff - "${stored}fields.nc"
        giem-mt "${stored}fields.nc" | giem-diff - "${stored}mt.nc"
        giem-export "${stored}mt.nc" >mt.csv
        close mt.csv "${stored}mt.csv" 1e-9
    done
}

@test "cut cells, active layers and a source in the cells of format version 2 give the fields that they gave" {
    stored=$ROOT/tests/stored/2/cut
    giem-fields "$stored"/{solution,model,sources,survey}.nc | giem-diff - "$stored/fields.nc"
}

@test "a newer format is refused by name, and left alone" {
    small_case
    solve case.yaml
    ncdump out/grid.nc | sed 's/giem_format_version = 1/giem_format_version = 7/' | ncgen -k nc4 -o newer.nc
    run -2 giem-hint newer.nc -o hint.nc
    says "newer.nc: has format version 7 of the kind 'grid'"
    cp newer.nc out/grid.nc
    run -2 solve case.yaml
    cmp newer.nc out/grid.nc
}
