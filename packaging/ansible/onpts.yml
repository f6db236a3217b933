# Installs the packages that lie beside this file, and grants users. A host that has no package is skipped.
#   ansible-playbook -i HOSTS release/onpts.yml -e '{"onpts_users": ["alice"]}'
- name: Install onpts
  hosts: all
  gather_facts: false
  become: true
  vars:
    onpts_users: []
    version: '@VERSION@'
    system: '{{ uname.stdout_lines | last | trim }}'
    is_linux: "{{ system is match('Linux ') }}"
    # Oracle Solaris is SunOS too. Its version is a number, or starts with "Generic".
    is_illumos: "{{ system is match('SunOS (?![0-9]|Generic).* i86pc$') }}"
    deb_architectures: { x86_64: amd64, aarch64: arm64 }
    linux_formats: { apt: deb, dnf: rpm, dnf5: rpm, yum: rpm, zypper: rpm }
    format: "{{ 'tarball' if is_illumos else linux_formats[ansible_facts.pkg_mgr] | default('') }}"
    packages:
      deb: onpts_{{ version }}_{{ deb_architectures[ansible_facts.architecture] | default('') }}.deb
      rpm: onpts-{{ version }}-1.{{ ansible_facts.architecture }}.rpm
      tarball: onpts-{{ version }}-illumos.tar.gz
    onpts: "{{ bin_directory.stdout if is_illumos else '/usr/bin' }}/onpts"
    # The tarball runs with the system's Node, which pkgsrc and OmniOS keep off root's PATH.
    node_path: { PATH: '/opt/tools/bin:/opt/local/bin:/opt/ooce/bin:/usr/bin:/usr/sbin:/sbin' }
  tasks:
    - name: Ask which system this is, without needing Python
      ansible.builtin.raw: uname -svm
      become: false
      register: uname
      changed_when: false
      check_mode: false
    - name: Skip any other system, such as HP-UX, which onpts reaches over ssh
      ansible.builtin.meta: end_host
      when: not is_linux and not is_illumos
    - name: Gather facts
      ansible.builtin.setup: { gather_subset: min }
    - name: Skip a Linux that takes neither of the packages
      ansible.builtin.meta: end_host
      when: is_linux and (format == '' or ansible_facts.architecture not in deb_architectures)

    - name: Find a place for the command, since /usr is read-only on SmartOS
      ansible.builtin.shell: >-
        for directory in /usr/bin /opt/tools/bin /opt/local/bin; do test -w $directory && echo $directory && exit; done;
        echo 'None of /usr/bin, /opt/tools/bin and /opt/local/bin can be written to. Install pkgsrc.' >&2; exit 1
      register: bin_directory
      changed_when: false
      check_mode: false
      when: is_illumos
    - name: Look for this version
      ansible.builtin.command: '{{ onpts }} --version'
      environment: '{{ node_path if is_illumos else {} }}'
      register: installed
      changed_when: false
      failed_when: false

    - name: Install it
      when: installed.stdout | default('') != 'onpts ' + version
      vars:
        file: '{{ staging.path }}/{{ packages[format] }}'
      block:
        - name: Make a private directory
          ansible.builtin.tempfile: { state: directory }
          register: staging
        - name: Copy the package
          ansible.builtin.copy: { src: '{{ packages[format] }}', dest: '{{ file }}', mode: '0644' }
        - name: Install the .deb
          ansible.builtin.apt: { deb: '{{ file }}' }
          when: format == 'deb'
        - name: Install the .rpm
          ansible.builtin.package: { name: '{{ file }}', disable_gpg_check: true }
          when: format == 'rpm'
        - name: Unpack the tarball, and see that it runs
          ansible.builtin.shell: >-
            gzip -dc {{ file }} | (cd /opt && tar xf -) &&
            ln -sf /opt/onpts-{{ version }}/bin/onpts {{ onpts }} && {{ onpts }} --version
          environment: '{{ node_path }}'
          when: is_illumos
      always:
        - name: Remove the copy
          ansible.builtin.file: { path: '{{ staging.path }}', state: absent }
          when: staging.path is defined

    - name: Ask which zone this is
      ansible.builtin.command: zonename
      register: zone
      changed_when: false
      check_mode: false
      when: is_illumos
    - name: Grant the users, except in a non-global zone, where the helper cannot type
      ansible.builtin.command:
        argv: "{{ [onpts, 'setup'] + onpts_users | map('regex_replace', '^', '--user=') | list }}"
      environment: '{{ node_path if is_illumos else {} }}'
      register: setup
      changed_when: "'Nothing to change' not in setup.stdout"
      when: onpts_users | length > 0 and zone.stdout | default('global') == 'global'
