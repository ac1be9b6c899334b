# What an inversion hands over: its mesh and its fit as pictures, a folder for ModEM, and its model for a GIS.
load common
load inversion

setup_file() {
    make_data
    giem-export --format edi --rotate 20 --noise 0.02 --seed 1 --error-floor 0.08 truth/mt.nc -o edi
    printf '%s\n' 'data: edi' 'exclude: [{sites: M02, components: tipper}]' 'inversion: {target_rms: 0.6}' >case.yaml
    giem-invert case.yaml -o out >printed 2>&1
    edit "s#edi#$PWD/edi#"
}

OUT=$BATS_FILE_TMPDIR/out EDI=$BATS_FILE_TMPDIR/edi

stated_rms() { awk '/^ModEM will get/ {print $7}' "$1/modem/README.txt"; }

# ModEM's files as a case of their own, on ModEM's grid.
rms_of_folder() {
    printf 'model: {modem: %s}\ndata: %s\ngrid: {operator: staggered}\n' "$1/modem/${2-model.ws}" "$1/modem/data.dat" >folder.yaml
    giem-run --no-plots folder.yaml -o folder | awk '$1 == "RMS" {print $2 + 0}'
}

# masks FOLDER MASK, and cells FOLDER CONDITION on the resistivity r: the numbers of those cells.
masks() { awk -v mask="$2" 'NR == 18 {ny = $2} NR > 27 && NF == ny {for (i = 1; i <= NF; i++) count += $i == mask} END {print count + 0}' "$1/modem/model.cov"; }
cells() { awk 'NR == 2 {nx = $1} NR > 5 && NF == nx {for (i = 1; i <= NF; i++) {r = exp($i); count += '"$2"'}} END {print count + 0}' "$1/modem/model.ws"; }

@test "the folder for ModEM has the data as they were used, the start and the result" {
    grep "ModEM will get an RMS of $(stated_rms "$OUT")" "$BATS_FILE_TMPDIR/printed"
    holds "near($(stated_rms "$OUT"), $(last_rms "$OUT"), 1e-3) && near($(rms_of_folder "$OUT"), $(last_rms "$OUT"), 0.005)"
    diff <(cut -d, -f1,5-8,10 "$OUT/residuals.csv" | awk -F, '{printf "%s %s %s %s %.4g %.4g\n", $1, $2, $3, $4, $5, $6}' | sort) \
        <(cut -d, -f1,5-8,10 folder/residuals.csv | awk -F, '{printf "%s %s %s %s %.4g %.4g\n", $1, $2, $3, $4, $5, $6}' | sort)
    holds "near($(rms_of_folder "$OUT" start.ws), $(awk -F, 'NR == 2 {print $2}' "$OUT/history.csv"), 0.005)"
    printf '%s\n' "model: {modem: $OUT/modem/start.ws}" "data: $OUT/modem/data.dat" "inversion: {covariance: $OUT/modem/model.cov, target_rms: 0.6}" >case.yaml
    giem-invert -q --no-plots case.yaml
    holds "$(likeness out "$OUT") > 0.99"
}

@test "predicted.dat has the errors that were used" {
    used=$(awk -F, '$1 == "M05" && $5 == 1 && $6 == "zxy_re" {print 795.775 * $10}' "$OUT/residuals.csv")
    holds "near($(awk '$1 == 1 && $2 == "M05" && $8 == "ZXY" {print $11}' "$OUT/predicted.dat"), $used, 1e-5)"
    [ "$(awk '$2 == "M02" && $8 == "TX" {print $11}' "$OUT/predicted.dat" | sort -u)" = 1.000000E+13 ]
}

@test "under a hill and beside a sea, ModEM's sites stand on the steps, and air and sea are masked" {
    hill
    awk -F, -v OFS=, 'NR > 1 {$3 += $2 > 500 ? -150 : 20} 1' hill.csv >coast.csv
    printf '%s\n' "data: $EDI" 'origin: [45, 10]' 'periods: [1]' 'topography: coast.csv' 'sea: {level: 0}' 'inversion: {target_rms: 1e3}' \
        'exclude: {sites: [M09, M1?]}' >case.yaml
    giem-invert -q --no-plots case.yaml
    holds "near($(rms_of_folder out), $(stated_rms out), 0.005)"
    run -0 giem-model -q out/modem/case.yaml -o placed
    run ! says 'site(s)'
    [ "$(values placed/survey.nc site_ground | sort -u | wc -l)" -gt 1 ]
    holds "$(masks out 0) > 0 && $(masks out 0) == $(cells out 'r > 1e10') && $(masks out 9) > 0 && $(masks out 9) == $(cells out 'r < 0.4')"
    giem-export out/inverted.nc | awk -F, 'NR > 1 {sea += $10 < 0.4; wrong += $9 > ($10 < 0.4 ? 0 : 120)} END {exit wrong || !sea}'
}

@test "a small mesh gets its padding for ModEM" {
    printf '%s\n' "data: $EDI" 'background: {thickness: [900], resistivity: [100, 30]}' 'inversion: {target_rms: 1e3}' \
        'grid: {x: {from: -900, to: 900, cells: 6}, y: {from: -900, to: 900, cells: 6}, z: [30, 100, 300]}' >case.yaml
    giem-invert -q --no-plots case.yaml
    holds "near($(rms_of_folder out), $(stated_rms out), 0.005) && near($(stated_rms out), $(last_rms out), 0.1)"
}

@test "a model's origin holds when sites are dropped" {
    cp -R "$EDI" edi
    rm edi/M0[159].edi
    for model in "netcdf: $OUT/inverted.nc" "modem: $OUT/inverted.ws"; do
        printf 'model: {%s}\ndata: edi\n' "$model" >case.yaml
        solve case.yaml
        holds "near($(value out/residuals.csv M12 x), $(value "$OUT/residuals.csv" M12 x), 1e-6)"
    done
    # In other coordinates the model moves with the sites.
    rms=$(giem-run --no-plots case.yaml | awk '$1 == "RMS" {print $2 + 0}')
    echo 'origin: [45.05, 10.02]' >>case.yaml
    run -0 giem-run --no-plots case.yaml
    says "is moved into the case's coordinates"
    holds "near($(awk '$1 == "RMS" {print $2 + 0}' <<<"$output"), $rms, 0.01)"
}

@test "keys shape the mesh, which is drawn before the run" {
    printf '%s\n' "data: $EDI" 'grid: {cell: 250, first_layer: 12, growth: [2, 1.5], padding: 6000, bottom: 3000}' >case.yaml
    giem-invert -q --show-mesh case.yaml
    [ -s out/plots/mesh.png ]
    [ ! -e out/state.nc ]
    [ "$(values out/mesh.nc z_bounds | sed -n '2p; 4p; 6p' | xargs)" = '12 30 57' ]
    holds "$(values out/mesh.nc z_bounds | tail -n 1) >= 3000 && $(values out/mesh.nc z_bounds | tail -n 3 | head -n 1) < 3020"
    [ "$(values out/mesh.nc y_bounds | paste - - | awk '{print $2 - $1}' | tail -n 5 | xargs)" = '250 500 1000 2000 4000' ]
    echo "model: {netcdf: out/mesh.nc}" >>case.yaml
    run -2 giem-invert case.yaml -o other
    says 'case.yaml:2: first_layer, growth, padding and bottom shape a mesh that giem designs'
}

@test "the fit is drawn site by site, and period by period" {
    [ "$(pages "$OUT/plots/sites.pdf")" -eq 12 ]
    [ "$(pages "$OUT/plots/ellipses.pdf")" -eq 3 ]
    [ -s "$OUT/plots/misfit-maps.png" ]
    [ -s "$OUT/plots/mesh.png" ]
    diff <(schema <"$ROOT/formats/schema/data.cdl") <(ncdump -h "$OUT/fit.nc" | schema)
    rms=$(awk -F, '$1 == "M01" && $5 == 0.1 {sum += $11^2; n++} END {print sqrt(sum / n)}' "$OUT/residuals.csv")
    holds "near($(giem-plot -f gnuplot --kind misfit "$OUT/fit.nc" | grep -A2 '^.misfit1 <<' | awk 'END {print $3}'), $rms, 1e-4)"
    giem-plot -f gnuplot --kind ellipses "$OUT/fit.nc" >script
    grep -q '^plot .predicted' script
    grep -q '^plot .ellipses' script
    solve "$OUT/modem/case.yaml" run
    giem-plot --sites M05 run/fit.nc | grep 'Site M05.*data (marks) and prediction (lines), RMS'
}

@test "a section follows any line, given by sites, metres or degrees" {
    giem-export "$OUT/inverted.nc" -o model.csv
    # At 300 m down, 1,000 m along a line from (-600, -400) that runs 3 north for 4 east.
    wanted=$(awk -F, 'NR > 1 && (2 * $1)^2 < $4^2 && (2 * ($2 - 400))^2 < $5^2 && (2 * ($3 - 300))^2 < $6^2 {print $10}' model.csv)
    drawn=$(giem-plot -f gnuplot --line=-600,-400:300,800 "$OUT/inverted.nc" | awk 'NF == 5 && $1 < 1 && $2 > 1 && $3 < 0.3 && $4 > 0.3 {print $5; exit}')
    holds "near($drawn, $wanted, 1e-6)"
    for line in M01:M12:M09 44.995N,9.995E:45.004N,10.004E; do giem-plot --line "$line" "$OUT/inverted.nc" | grep -q 'distance along the line'; done
    giem-plot --line M01:M04 --kind pseudosection "$OUT/fit.nc" | grep -q 'from M01 to M04'
    giem-plot --line 0,-900:300,900 "$(find "$BATS_FILE_TMPDIR/truth" -name model.nc | head -n 1)" | grep -q 'distance along the line'
    run -2 giem-plot --line M01:M99 "$OUT/inverted.nc"
    says "'M99', which is no site"
    run -2 giem-plot --line 9e6,0:9e6,100 "$OUT/inverted.nc"
    says 'outside the mesh'
}

@test "the exports of a model have its values in their places" {
    giem-export "$OUT/inverted.nc" -o model.csv
    IFS=, read -r _ _ z _ _ _ latitude longitude _ resistivity _ < <(sort -t, -k10,10g model.csv | sed -n 2p)
    # The GeoTIFF as a ground, in other coordinates.
    giem-export --depths "$z" "$OUT/inverted.nc" | LC_ALL=C sed 's/>ohm m</>metre</' >slice.tif
    echo "{background: {resistivity: [100]}, periods: [1], crs: 'EPSG:32632', topography: slice.tif,
        sites: [{latitude: $latitude, longitude: $longitude}]}" >case.yaml
    giem-model -q case.yaml -o ground
    holds "near($(values ground/survey.nc site_ground), -$resistivity, 0.01)"
    # The netCDF file as a model, which brings its projection.
    giem-export --padding 3000 "$OUT/inverted.nc" -o model.nc
    printf '%s\n' 'model: {netcdf: model.nc}' "data: $EDI" >case.yaml
    giem-sens --dry-run case.yaml
    giem-data -q case.yaml
    giem-export data.nc -o data.csv
    holds "near($(value data.csv M12 x), $(value "$OUT/residuals.csv" M12 x), 1e-5)"
    giem-export "$OUT/inverted.nc" -o model.vtk
    [ "$(awk '/^CELL_DATA/ {print $2}' model.vtk)" -eq $(($(wc -l <model.csv) - 1)) ]
    grep -qx -- "$resistivity" model.vtk
    giem-export --format geotiff --depths 100,500 "$OUT/inverted.nc" -o slices
    [ "$(find slices -name '*.tif' | wc -l)" -eq 2 ]
    run -2 giem-export "$BATS_FILE_TMPDIR/truth/mt.nc" -o mt.tif
}

@test "GDAL places both exports, with an origin and with a crs" {
    command -v gdallocationinfo >/dev/null || skip "needs gdal-bin"
    printf '%s\n' "data: $EDI" 'crs: EPSG:32633' 'periods: [0.1]' 'inversion: {max_iterations: 2, target_rms: 0.1}' >case.yaml
    run -1 giem-invert -q --no-plots case.yaml
    for folder in "$OUT" out; do
        giem-export "$folder/inverted.nc" | sed 1d | awk -F, 'NR == 1 {top = $3} $3 == top' >top.csv
        for export in model.nc model.tif; do
            giem-export "$folder/inverted.nc" -o $export
            awk -F, '{print $8, $7}' top.csv | gdallocationinfo -wgs84 -valonly -b 1 $export | paste -d, - top.csv |
                awk -F, '($1 / $11 - 1)^2 > 1e-12 {wrong++} END {exit wrong || NR < 50}'
            # The middle of the south-west pixel, to a tenth of a metre.
            rows=$(cut -d, -f1 top.csv | sort -u | wc -l)
            read -r east north _ < <(echo "0.5 $((rows - 1)).5" | gdaltransform -t_srs EPSG:4326 $export)
            holds "($east - $(head -n 1 top.csv | cut -d, -f8))^2 + ($north - $(head -n 1 top.csv | cut -d, -f7))^2 < 1e-12"
        done
    done
}

@test "a picture that cannot be written whole fails, and the old one stays" {
    giem-plot "$OUT/fit.nc" -o page.png
    cp page.png before.png
    run -1 bash -c "ulimit -f 24; giem-plot '$OUT/fit.nc' -o page.png"
    says 'cannot write page.png'
    cmp page.png before.png
}
