#!/bin/sh
# Runs the bundle beside this file on the Deno beside it. It may be called through a link.
set -eu
PATH=/usr/bin:/bin${PATH:+:$PATH}
CELLPATH_LAUNCHER=$(readlink -f -- "$0")
folder=${CELLPATH_LAUNCHER%/*}

# Settings meant for other programs could add flags, load code or move the listening address.
for name in $(env | sed -En 's/^((DENO|NODE|OTEL)_[A-Za-z0-9_]*)=.*/\1/p'); do unset "$name"; done
# With a cache folder that cannot exist, Deno writes nothing and needs no HOME.
export CELLPATH_LAUNCHER DENO_DIR=/dev/null DENO_NO_UPDATE_CHECK=1 DENO_NO_PACKAGE_JSON=1
# A fixed threshold makes glibc give large blocks back at once, in every command.
export MALLOC_MMAP_THRESHOLD_="${MALLOC_MMAP_THRESHOLD_:-131072}"

# Only `check` starts a process: the service that it measures.
permission=
[ "${1:-}" != check ] || permission=--allow-run
# The service tunes the C library's allocator, and gives this up before it reads any file or request.
[ "${1:-}" != serve ] || permission=--allow-ffi
exec "$folder/deno" run --quiet @RUNTIME_FLAGS@ $permission "$folder/cellpath.mjs" "$@"
