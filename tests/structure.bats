# What docs/architecture.md says of the code.
load common

sources() { (cd "$ROOT" && find "$@" -name '*.[ch]' | sort); }

# includes_one_way FOLDER PREFIX-OF-ITS-INCLUDES MORE-PAIRS-THAN
includes_one_way() {
    (cd "$ROOT/$1" && grep -r "^#include \"$2" --include='*.[ch]' .) |
        sed -En "s|^\./([a-z]+)/.*\"$2([a-z]+)/.*|\1 \2|p" | sort -u >uses
    [ "$(wc -l <uses)" -gt "$3" ]
    tsort uses
}

@test "the folders of libcommon include each other one way" { includes_one_way libcommon '' 30; }

@test "so do the folders of formats" { includes_one_way formats formats/ 20; }

@test "the files that design a grid call each other one way" {
    nm -A "$BUILD"/libcommon/design/*.o | awk '{split($1, name, ":")}
        $(NF - 1) == "T" {home[$NF] = name[1]} $(NF - 1) == "U" {call[name[1] " " $NF]}
        END {for (c in call) {split(c, part, " "); if (part[2] in home) print part[1], home[part[2]]}}' >calls
    [ "$(wc -l <calls)" -gt 30 ]
    tsort calls
}

@test "no struct and no numerical constant is defined twice" {
    sources libcommon formats tools | grep -v '/kernel_' >files
    (cd "$ROOT" && xargs grep -hE '^(struct giem_\w+ \{|#define \w+ \(?-?[0-9])') <files | awk '{print $2}' | sort >names
    [ "$(wc -l <names)" -gt 300 ]
    run -0 uniq -d names
    [ -z "$output" ]
}

@test "numerical code refuses no input, and reads no environment" {
    sources libcommon | grep -v '^libcommon/support/' >files
    cd "$ROOT"
    run -123 xargs -a "$BATS_TEST_TMPDIR/files" grep -nE '\b(getenv|giem_refuse|_?exit)\('
    [ -z "$output" ]
}

@test "only the programs that run a scheme link the solvers' library" {
    readelf -d "$BUILD/tools/giem-solve" | grep -q cholmod
    for tool in hint vint tensor mt export plot; do
        run -0 readelf -d "$BUILD/tools/giem-$tool"
        [[ $output != *cholmod* ]]
    done
}
