#!/usr/bin/env bash
# Runs the tests in a network namespace that has only loopback, so that DDS can reach nothing else.
# Any arguments go to `unittest discover`.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
root=$here/../../..
export PYTHONPATH=$root/clients/python:$root/clients/ros2:$root/tests/external/bridge
export FASTDDS_DEFAULT_PROFILES_FILE=$here/loopback.xml ROS_AUTOMATIC_DISCOVERY_RANGE=SYSTEM_DEFAULT
export OPENBLAS_NUM_THREADS=1
# Deno cannot fetch the service's packages from inside.
deno cache --quiet "$root/src/cli/main.ts"
isolate=(unshare --net)
[[ $EUID == 0 ]] || isolate+=(--map-root-user)
exec "${isolate[@]}" sh -c 'ip link set lo up && exec python3 -W ignore::DeprecationWarning -m unittest discover -s "$@"' sh "$here" "$@"
