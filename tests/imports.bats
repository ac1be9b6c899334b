# Other programs' models, sites and decks.
load common

imported() {
    solve "$DATA/imports/$1.yaml"
    close out/mt.csv "$DATA/imports/expected-mt.csv" 1e-4
}

# A 4 x 3 x 2 ModEM model of 100 ohm-m, from its upper layer and what follows the values.
modem_case() {
    printf '# test\n4 3 2 0\n%s\n3*100\n50 50\n%s\n12*100\n%s\n' "${3:-4*100}" "$1" "${2-}" >model.ws
    echo '{model: {modem: model.ws}, periods: [1], sites: [{x: 0, y: 0}]}' >case.yaml
}

cells() { giem-export model.nc | tail -n +2 | cut -d, -f1-7 | xargs; }

@test "a ModEM model" { imported loge; }
@test "a ModEM model, wrapped and with Windows line ends" { imported wrapped-crlf; }
@test "a UBC model" { imported ubc; }

@test "ModEM's rows run from north to south, and uneven cells are kept" {
    modem_case '5*100 10 6*100'
    giem-model case.yaml
    [ "$(cells)" = 50,0,25,100,100,50,0.1 ]
    modem_case '5*100 10 1 5*100' '0 0 0' '100 100 200 100'
    giem-model case.yaml
    [ "$(cells)" = '150,150,25,100,100,50,1 300,150,25,200,100,50,0.1' ]
    edit 's/periods/grid: {operator: fft}, &/'
    giem-model case.yaml
    [ "$(cells)" = '150,150,25,100,100,50,1 250,150,25,100,100,50,0.1 350,150,25,100,100,50,0.1' ]
}

@test "what cannot be represented is said, or refused" {
    modem_case '5*100 10 6*100' '0 0 0 30'
    run -0 giem-model case.yaml
    says "rotation of 30 degrees"
    modem_case '1e17 11*100'
    run -0 giem-model case.yaml
    says "sites stand on the top of their columns"
    modem_case '10 11*100'
    run -0 giem-model case.yaml
    says "the structure has no end"
    edit 's/model.ws/model.ws, truncate: true/'
    run -0 giem-model case.yaml
    says "reaches the model's edge"
    modem_case '11*100'
    run -2 giem-model case.yaml
    says "model.ws:7: the file ends"
    sed -i 's/4 3 2 0/& LOG/' model.ws
    run -2 giem-model case.yaml
    says ambiguous
}

@test "a netCDF cube, in any order of axes, in km and upward" {
    ncgen -o cube.nc <<'CDL'
netcdf cube {
dimensions: elevation = 2; easting = 3; northing = 4;
variables: double elevation(elevation); double easting(easting); double northing(northing); northing:units = "km";
  float resistivity(elevation, easting, northing); resistivity:units = "ohm m";
data: elevation = -75, -25; easting = 50, 150, 250; northing = 0.35, 0.25, 0.15, 0.05;
  resistivity = 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 50, 50, 50, 50, 50, 4, 50, 50, 50, 50, 50, 50;
}
CDL
    echo '{model: {netcdf: cube.nc}, periods: [1], sites: [{x: 0, y: 0}]}' >case.yaml
    giem-model case.yaml
    [ "$(cells)" = 250,150,25,100,100,50,0.25 ]
    ncdump -v layer_top layers.nc | grep 'layer_top = 0, 50'
}

@test "a netCDF cube with packed axes, logarithms and missing values" {
    ncgen -o cube.nc <<'CDL'
netcdf cube {
dimensions: down = 3; row = 3; column = 4;
variables: short down(down); down:axis = "Z"; down:scale_factor = 25.; short row(row); row:axis = "Y"; row:scale_factor = 50.;
  double column(column); column:axis = "X";
  byte rho(down, row, column); rho:units = "log10(ohm m)"; rho:_Unsigned = "true"; rho:scale_factor = 0.01; rho:missing_value = 7b, 8b;
data: down = -1, 1, 3; row = 1, 3, 5; column = 50, 150, 250, 350;
  rho = 7, 7, 7, 7, 7, 7, 8, 8, 8, 8, 8, 8, -56, -56, -56, -56, -56, -56, 100, -56, -56, -56, -56, -56,
    -56, -56, -56, -56, -56, -56, -56, -56, -56, -56, -56, -56;
}
CDL
    echo '{model: {netcdf: cube.nc}, periods: [1], sites: [{x: 0, y: 0}]}' >case.yaml
    giem-model case.yaml
    [ "$(cells)" = 150,250,25,100,100,50,0.1 ]
}

@test "a model on latitude, longitude and depth" {
    ncgen -o cube.nc <<'CDL'
netcdf cube {
dimensions: depth = 2; latitude = 3; longitude = 3;
variables: float depth(depth); depth:units = "km"; float latitude(latitude); float longitude(longitude);
  float log_10_sigma(depth, latitude, longitude); log_10_sigma:units = "S/m";
data: depth = 1, 3; latitude = 44.75, 45, 45.25; longitude = 239.75, 240, 240.25;
  log_10_sigma = -2, -2, -2, -2, 0, -2, -2, -2, -2, -2, -2, -2, -2, -2, -2, -2, -2, -2;
}
CDL
    echo '{model: {netcdf: cube.nc}, periods: [1000], sites: [{x: 0, y: 0}]}' >case.yaml
    run -2 giem-model case.yaml
    says "origin: [45.0000, -120.0000]"
    edit 's/periods/origin: [45, -120], &/'
    giem-model case.yaml
    IFS=, read -r x y _ north east _ conductivity < <(cells)
    # At 45 degrees, one of latitude has 111,132 m and one of longitude 78,847 m.
    holds "($x)^2 + ($y)^2 < 1 && near($north, 111132 / 4, 1e-4) && near($east, 78847 / 4, 1e-4) && $conductivity == 1"
}

@test "sites and periods from ModEM data and from EDI files" {
    cp "$ROOT"/tests/fuzz/corpus/{modem-data/blocks.dat,edi/site.edi} .
    small_case '/^periods/d; s/^sites.*/sites: {modem: blocks.dat}/'
    giem-model case.yaml
    grep -x 'GIEM_PERIODS := 1 10' plan.mk
    [ "$(giem-export survey.nc | tail -n 1)" = A,10,20,0 ]
    edit 's/^sites.*/sites: {edi: "*.edi"}\norigin: [-0.5, 1.24]/'
    giem-model case.yaml
    grep -x 'GIEM_PERIODS := 0.1 1 0.3125' plan.mk
    IFS=, read -r name x y _ < <(giem-export survey.nc | tail -n 1)
    [ "$name" = 'A 1' ]
    holds "near($x, -15.358, 1e-3) && near($y, 1113.15, 1e-4)"
}

@test "a GIEM2G deck gives GIEM2G's tables" {
    solve "$DATA/giem2g-deck/deck.json"
    for expected in "$DATA"/giem2g-deck/P*.dat; do
        table=out/$(basename "$expected")
        [ "$(wc -l <"$table")" -eq 193 ]
        [ "$(head -n 1 "$table")" = "$(head -n 1 "$expected")" ]
        # The expected table has every eighth row. Columns 5 to 10 are the anomalous E, and 11 to 16 its H.
        awk 'NR % 8 == 2' "$table" | paste - <(tail -n +2 "$expected") | awk '{
            for (i = 1; i <= 28; i++) {
                kind = i < 5 ? "place" : int((i - 5) / 6) % 2
                if (($i - $(i + 28))^2 > error[kind]) error[kind] = ($i - $(i + 28))^2
                if (i < 17 && $i^2 > size[kind]) size[kind] = $i^2
            } } END { exit NR != 24 || error["place"] > 0 || error[0] > 1e-8 * size[0] || error[1] > 1e-8 * size[1] }'
    done
}

# flat_mesh NX NY NZ: 20 km columns, layers from 70 m on, rock of 3 to 3,000 ohm-m at random, and a sea along one side.
flat_mesh() {
    awk -v nx="$1" -v ny="$2" -v nz="$3" 'BEGIN {print "#"; print nx, ny, nz, 0, "LOGE"; seed = 1
        for (i = 0; i < nx + ny; i++) print 20000
        for (k = 0; k < nz; k++) print 70 * 1.25 ^ k
        for (k = 0; k < nz; k++) for (j = 0; j < ny; j++) for (i = 0; i < nx; i++) {
            seed = seed * 16807 % 2147483647
            print j < 3 && k < 9 ? log(0.3) : log(3) + log(1000) * seed / 2147483647}}' >model.ws
    echo '{model: {modem: model.ws}, periods: [100], sites: [{name: A, x: 5000, y: 9000}]}' >case.yaml
}

@test "flat cells with a sea take few iterations, also where the skin depth is far under their width" {
    flat_mesh 10 10 24
    edit 's/.100./[0.3, 30, 3000]/'
    run -0 giem-run --no-plots case.yaml -o out
    [ "$(grep -o '[0-9]* iterations' <<<"$output" | awk '$1 < 70' | wc -l)" = 3 ]
}

@test "a large mesh has the degree and the tolerance of a small one" {
    flat_mesh 42 40 32
    giem-model -q case.yaml -o out
    ncdump -h out/sources.nc | grep -q ':tolerance = 1.e-06 ;'
    ncdump -h out/period-*/grid.nc | grep -q ':degree_of_modes = 3. ;'
}
