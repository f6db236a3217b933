# Installs the packages that lie beside this file, and grants users.
#   ansible-playbook -i HOSTS release/onpts.yml -e '{"onpts_users": ["alice"]}'
- name: Install onpts
  hosts: all
  gather_facts: false
  become: true
  vars:
    onpts_users: []
    version: '@VERSION@'
    is_illumos: "{{ ansible_facts.system == 'SunOS' }}"
    deb_arch: "{{ 'amd64' if ansible_facts.architecture == 'x86_64' else 'arm64' }}"
    packages:
      apt: onpts_{{ version }}_{{ deb_arch }}.deb
      rpm: onpts-{{ version }}-1.{{ ansible_facts.architecture }}.rpm
      illumos: onpts-{{ version }}-illumos.tar.gz
    format: "{{ 'illumos' if is_illumos else 'apt' if ansible_facts.pkg_mgr == 'apt' else 'rpm' }}"
  tasks:
    - name: Ask which system this is, without needing Python
      ansible.builtin.raw: uname -s
      become: false
      register: uname
      changed_when: false
    - name: Leave HP-UX alone, which onpts reaches over ssh
      ansible.builtin.meta: end_host
      when: "'HP-UX' in uname.stdout"
    - name: Gather facts
      ansible.builtin.setup: { gather_subset: min }
    - name: Look for this version
      ansible.builtin.command: /usr/bin/onpts --version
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
          when: format == 'apt'
        - name: Install the .rpm
          ansible.builtin.package: { name: '{{ file }}', disable_gpg_check: true }
          when: format == 'rpm'
        - name: Unpack the tarball
          ansible.builtin.shell: >-
            gzip -dc {{ file }} | (cd /opt && tar xf -) && ln -sf /opt/onpts-{{ version }}/bin/onpts /usr/bin/onpts
          when: is_illumos
      always:
        - name: Remove the copy
          ansible.builtin.file: { path: '{{ staging.path }}', state: absent }
          when: staging.path is defined

    - name: Grant the users
      ansible.builtin.command:
        argv: "{{ ['/usr/bin/onpts', 'setup'] + onpts_users | map('regex_replace', '^', '--user=') | list }}"
      register: setup
      changed_when: "'Nothing to change' not in setup.stdout"
      when: onpts_users | length > 0
