#!/usr/bin/env bash
# Usage: scripts/check-layers.sh
# Checks that includes point one way: a folder may use only itself and those before it here.
# Also checks that no two headers give one name to different types.
set -euo pipefail
cd "$(dirname "$(realpath "$0")")/.."

folders=(core/{include,base,fitting,image,geometry,io,regions,matching,partition,paper,scene,pipeline,eval,output}
  proto server client tests/worlds bench 'tests/(?!worlds)\w+')

status=0
for folder in core/*/; do
  [[ " ${folders[*]} " == *" ${folder%/} "* ]] || { echo "$folder has no place in $0"; status=1; }
done
for ((i = 0; i + 1 < ${#folders[@]}; ++i)); do
  later=$(IFS='|' && echo "${folders[*]:i+1}")
  if grep -rnP "^#include \"($later)/" "${folders[i]}"; then status=1; fi
done
if grep -rnE '^#include ["<]Eigen/' core --exclude=eigen.h; then
  echo "error: include core/base/eigen.h instead, or results will differ between CPUs" >&2
  exit 1
fi
# The linker would silently take one type's templates for the other's.
if grep -rhoP --include='*.h' '^(struct|class) \K\w+(?= (final )?[{:])' core proto server client |
  sort | uniq --repeated | grep .; then
  echo "error: each of these types is defined in two headers; rename one" >&2
  exit 1
fi
((status == 0)) || echo "error: the lines above break the order of the folders" >&2
exit "$status"
