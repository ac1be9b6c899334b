# Pictures. SVG keeps their words, so that is what is checked.
load common

@test "giem-run draws what suits the survey" {
    small_case 's/^sites.*/sites: {profile: {from: [-300, 0], to: [800, 0], count: 7}}/; s/^periods.*/periods: [1, 10, 100]/'
    giem-run -q case.yaml
    [ "$(cd out/plots && echo *)" = 'model.png profile.png residual.png sounding.png' ]
    small_case 's/^sites.*/sites: {map: {x: {from: 0, to: 400, count: 4}, y: {from: 0, to: 400, count: 5}}}/'
    giem-run -q case.yaml
    [ "$(cd out/plots && echo *)" = 'arrows.png map.png model.png residual.png' ]
    for picture in out/plots/*; do [ "$(head -c 4 "$picture" | tail -c 3)" = PNG ]; done
    giem-run -q "$DATA/dipoles/case.yaml"
    [ "$(cd out/plots && echo *)" = offset.png ]
}

@test "each kind labels its axes with units, and warns of nothing" {
    small_case 's/^periods.*/periods: [1, 10]/'
    solve case.yaml
    while IFS='|' read -r kind file label; do
        LC_ALL=C giem-plot --kind "$kind" "out/$file" >picture.svg 2>errors
        grep -F "$label" picture.svg
        [ ! -s errors ]
    done <<'KINDS'
sounding|mt.nc|period (s)
profile|mt.nc|apparent resistivity (Ω m)
map|mt.nc|phase (degrees)
arrows|mt.nc|north, x (km)
model|model.nc|depth, z (km)
residual|period-1/solution.nc|relative residual
offset|period-1/fields.nc|amplitude of Ex (V/m)
KINDS
    giem-plot out/mt.nc -o picture.pdf
    [ "$(head -c 4 picture.pdf)" = %PDF ]
}

@test "a reference table is laid over the curves" {
    small_case
    solve case.yaml
    printf 'site,period,rho_xy\nA,1,123.25\n' >reference.csv
    giem-plot --kind profile --sites 'A,B' --reference reference.csv --format gnuplot out/mt.nc | grep -E '^0 123.25 '
    giem-plot --reference out/fields.csv out/period-1/fields.nc | grep reference
    run -2 giem-plot --sites none out/mt.nc
}

@test "names are drawn as they are, and run nothing" {
    cat >sites.csv <<'SITES'
name,x,y
`touch run`_1^2,0,0
"it's ""@a"" \n$0;",9,9
SITES
    small_case 's/^sites.*/sites: sites.csv/'
    solve case.yaml
    giem-plot --kind sounding out/mt.nc -o "a 'b' \$c.svg"
    grep -F "\`touch run\`_1^2" ./*.svg
    grep -F "it's \"@a\" \\n\$0;" ./*.svg
    [ ! -e run ]
}
