#!/bin/sh
# Plans a path, drops an obstacle on it, and plans round that. Prints each reply on a line.
# Needs curl 7.76 or later. CELLPATH_TOKEN holds the service's token, if it has one.
set -eu

if [ $# -ne 4 ]; then
  echo "Usage: $0 HOST:PORT|unix:PATH START GOAL OBSTACLE" >&2
  echo "  $0 127.0.0.1:8737 '[0.5,0.5,2]' '[199.5,0.5,2]' '{\"cylinder\": {\"centre\": [100,0], \"radius\": 4}}'" >&2
  exit 2
fi
address=$1 start=$2 goal=$3 obstacle=$4

# call METHOD ROUTE [curl's options]. It prints the reply, and fails if that is an error.
call() {
  method=$1 route=$2
  shift 2
  case $address in
    unix:*) set -- --unix-socket "${address#unix:}" "http://localhost$route" "$@" ;;
    *) set -- "http://${address#http://}$route" "$@" ;;
  esac
  # On standard input, the token stays out of the list of processes.
  if [ -n "${CELLPATH_TOKEN:-}" ]; then printf 'Authorization: Bearer %s\n' "$CELLPATH_TOKEN"; fi |
    curl --silent --show-error --fail-with-body --noproxy '*' --max-time 30 --request "$method" \
      --header @- --header 'Content-Type: application/json' "$@" || return 1
}

# A path that has stopped gaining is returned long before the budget ends.
ends="\"start\": $start, \"goal\": $goal, \"budgetMs\": 5000"
path=$(call POST /v1/plan --data "{$ends}") || { printf '%s\n' "$path"; exit 1; }
printf '%s\n' "$path"

# The same as `jq -c .waypoints`. The digits must go back as they came.
waypoints=$(printf '%s\n' "$path" | sed 's/.*"waypoints":\(\[[][0-9eE.,+-]*\]\).*/\1/')

call PUT /v1/obstacles/example --data "$obstacle"
trap 'call DELETE /v1/obstacles/example' EXIT
call POST /v1/validate --data "{\"waypoints\": $waypoints}"
call POST /v1/plan --data "{$ends, \"previous\": $waypoints}"
