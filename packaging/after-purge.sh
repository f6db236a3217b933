# "onpts setup" may have granted the packaged helper too. A helper that it installed itself keeps its rule.
if grep -qs ' @LAUNCHER@ ' /etc/sudoers.d/@SETUP_DROP_IN@; then rm -f /etc/sudoers.d/@SETUP_DROP_IN@; fi
if getent group @GROUP@ >/dev/null; then groupdel @GROUP@ || true; fi
