rm -rf @PACKAGE_RULES@
# "onpts setup" may have granted the packaged helper too. A helper that it installed itself keeps its rules.
for rules in @SETUP_DROP_INS@ @SETUP_DEFAULTS@; do
  if grep -qsr '@LAUNCHER@ ' "$rules"; then rm -rf "$rules"; fi
done
if getent group @GROUP@ >/dev/null; then groupdel @GROUP@ || true; fi
