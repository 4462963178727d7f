#!/bin/sh
# Joins the parts of large files. Copy what is inside all the volumes into one folder, or copy the
# vol-NNN folders into one. Then run any one of these scripts. It replaces and deletes nothing.
LC_ALL=C CDPATH=
export LC_ALL
case $0 in */*) cd -- "${0%/*}/" || exit 1 ;; esac
scripts='./join-*.sh'
case ${PWD##*/} in vol-*[!0-9]*) ;; vol-?*) cd .. && scripts='./vol-*[0-9]/join-*.sh' ;; esac
joining=./joining-@SET@

# In the lines at the end, %XX stands for a byte.
decode() {
  rest=$1 decoded=
  while case $rest in *%*) ;; *) break ;; esac; do
    decoded=$decoded${rest%%\%*} rest=${rest#*%}
    byte=$(printf "\\$(printf %o "0x${rest%"${rest#??}"}")x")
    decoded=$decoded${byte%x} rest=${rest#??}
  done
  decoded=$decoded$rest
}

stamp() {
  { chmod "$bits" "$to"; touch -r "$part" "$to"; } 2>/dev/null || :
}

finish() {
  [ -n "$current" ] || return 0
  decode "$name"
  to=.$decoded shown=$(printf %s "${name#/}" | sed 's/%25/%/g')
  # The volumes of an update may have newer contents for this name.
  for later in ./vol-*[0-9]; do
    if [ "${later#./vol-}" -gt "$from" ] 2>/dev/null && [ -f "$later/$to" ]; then
      at= why="${later#./} has a newer version, which is not split"
    fi
  done
  if grep -qsF -e "${name#/}  <-  " .copyplus/moves.txt ./vol-*[0-9]/.copyplus/moves.txt; then
    printf '%s: .copyplus/moves.txt may name newer contents for it; see the README\n' "$shown"
    failed=1
  fi
  if [ "$at" != "$whole" ]; then
    printf '%s: NOT JOINED: %s\n' "$shown" "$why"
    failed=1
  else
    while { [ -e "$to" ] || [ -h "$to" ]; } && ! cmp -s "$joining" "$to"; do
      printf '%s: another version is there; that of volume %s gets .joined added\n' "$shown" "$from"
      to=$to.joined shown=$shown.joined failed=1
    done
    if [ -e "$to" ] || { mkdir -p "${to%/*}" && mv "$joining" "$to" && stamp; }; then
      printf '%s: joined\n' "$shown"
    else
      failed=1
    fi
  fi
  rm -f "$joining"
}

# By file, the newest version first, and its parts in order.
grep '^#@SET@ ' /dev/null $scripts | sort -k2,2 -k3,3r -k4,4n | {
  current= failed=0
  while read -r script file version start end size mode sum path; do
    if [ "$file" != "$current" ]; then
      finish
      current=$file newest=$version name=${path%.part*} whole=$size bits=$mode at=0
      from=$(expr "${version#v???????????????????}" + 0)
      why='a part is missing; copy the other volumes here too'
      rm -f "$joining" && (umask 077 && : >"$joining") || exit 1
    fi
    [ "$version $start" = "$newest $at" ] || continue
    decode "$path"
    part=${script%/*}$decoded
    [ -f "$part" ] || continue
    if [ $(($(wc -c <"$part"))) != $((end - start)) ] ||
      { command -v b3sum >/dev/null && [ "$(b3sum --no-names <"$part")" != "$sum" ]; }; then
      why="${path#/} is damaged, or is of another version"
    elif cat <"$part" >>"$joining"; then
      at=$end
    else
      why='it cannot be written'
    fi
  done
  finish
  [ -n "$current" ] || { echo 'No script here is named join-*.sh; keep their names.'; failed=1; }
  exit $failed
}
exit

# Each part of this volume: set, file, version, start, end, the file's size and mode, BLAKE3, path.
