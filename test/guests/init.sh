#!/bin/busybox sh
# Process 1 of a guest: it brings up the network and an ssh server, and nothing else.
set -e
/bin/busybox --install -s /bin
export PATH=/bin:/usr/bin:/usr/sbin
mount -t proc proc /proc
mount -t devtmpfs dev /dev
mkdir /dev/pts
mount -t devpts -o gid=5,mode=620 devpts /dev/pts
chown -R 0:0 /etc /root
chown -R 1000:1000 /home/alice
chmod 1777 /tmp
for module in /modules/*; do insmod "$module"; done

until ip link set eth0 up 2>/dev/null; do sleep 1; done
# The address that QEMU's user-mode network forwards to.
ip address add 10.0.2.15/24 dev eth0
dropbearkey -t ed25519 -f /etc/host-key >/dev/null
dropbear -s -r /etc/host-key
echo 'the guest is ready'
exec sleep 3600
