getent group @GROUP@ >/dev/null || groupadd --system @GROUP@
env -i @NODE@ @CONFIGURE@ "$action"
