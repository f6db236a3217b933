# The payload is ready-made. Nothing may strip or rewrite it, or take what Node links in for a system library.
%global __os_install_post %{nil}
%global debug_package %{nil}
%global _build_id_links none
%global _binary_payload w2.xzdio

Name: onpts
Version: @VERSION@
Release: 1
Summary: Type into a terminal that is already running
License: MIT AND Apache-2.0 AND BSD-2-Clause AND BSD-3-Clause AND ISC AND Unicode-3.0 AND Zlib
AutoReqProv: no
Requires: glibc >= 2.28, libstdc++, (sudo or sudo-rs), util-linux
Requires(post,postun): shadow-utils
# "onpts run" needs Perl, which a minimal system lacks.
Recommends: perl-interpreter, perl(Fcntl), perl(POSIX)
Provides: bundled(nodejs) = @NODE_VERSION@

%description
onpts sends text and keys to another terminal, as if at its keyboard, and
loses no byte. Members of the group onpts may type into their own terminals
and into nobody else's. The package carries its own Node.js.

%install
cp -a "@TREE@/." "%{buildroot}"

%post
if [ "$1" = 1 ]; then action=install; else action=upgrade; fi
@AFTER_INSTALL@
%postun
[ "$1" = 0 ] || exit 0
@AFTER_PURGE@
%files
%defattr(-,root,root,-)
# Release 0.1.0 had its grants here. The upgrade moves them, and leaves the lines that an admin added.
%ghost %attr(0440,root,root) @FORMER_DROP_IN@
%license /usr/share/licenses/onpts
/usr/bin/onpts
/usr/lib/onpts
/usr/share/man/man1/onpts.1.gz
/usr/share/bash-completion/completions/onpts
/usr/share/fish/vendor_completions.d/onpts.fish
/usr/share/zsh/site-functions/_onpts
