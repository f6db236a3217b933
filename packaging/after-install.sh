getent group @GROUP@ >/dev/null || groupadd --system @GROUP@
