# Sourced by the scripts that run tests: the cache folder, and the Python environments in it.

export ISOBROKER_CI_CACHE="${ISOBROKER_CI_CACHE:-/var/tmp/isobroker-ci}"

# ensure_venv NAME REQUIREMENTS. The copy of the requirements marks an install that finished.
ensure_venv() {
    local venv="$ISOBROKER_CI_CACHE/$1"
    cmp -s "$2" "$venv/requirements.txt" && return
    [[ -x "$venv/bin/pip" ]] || python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check --requirement "$2"
    cp "$2" "$venv/requirements.txt"
}
