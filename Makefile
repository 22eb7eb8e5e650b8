# Plain `make` only builds. Targets that run something first install any missing Debian packages.

PREFIX ?= /usr/local
SYSCONFDIR ?= $(if $(filter /usr,$(PREFIX)),/etc,$(PREFIX)/etc)
BUILD ?= build
CFLAGS ?= -O2 -g -flto=auto
PYTHON = /usr/bin/python3
FUZZ_SECONDS ?= 60
STORIES ?= 100000

LIBRARIES = libsystemd libsctp libprotobuf-c libmicrohttpd gnutls jansson sqlite3 inih libcurl
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wno-unused-parameter -Werror
BASE_FLAGS = -std=c17 -D_GNU_SOURCE -pthread -I. -isystem $(BUILD)/gen
# libusrsctp is linked in, so that its clock and its timing can be replaced (lib/udp_stack.c).
USRSCTP = -l:libusrsctp.a -Wl,--wrap=gettimeofday,--wrap=sctp_calculate_rto
LIBS = $(USRSCTP) -Wl,--as-needed $(shell pkg-config --libs $(LIBRARIES)) -lcsv -lm
SANITIZE = -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
# The packages come first, so these builds are steps of their own.
AGAIN = $(MAKE) --no-print-directory -j$(shell nproc)
SANITIZED = $(AGAIN) BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)'
FUZZING = $(AGAIN) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link'

sources = $(wildcard $(addsuffix /*.c,$(1)))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
PRODUCT = proto sched iub cbc_if lib daemon daemon/api tools/nodeb tools/pwsctl
TEST_CODE = tests/unit tests/rig tests/fuzz tests/bench
GENERATED = $(BUILD)/gen/proto/iub.pb-c.h
# Everything but the programs' main files, for the programs, tests and fuzzers to pick from.
ARCHIVE = $(BUILD)/obj/libpws.a
PROGRAMS = $(BUILD)/pwsd $(BUILD)/pwsctl $(BUILD)/pws-nodeb
UNIT_TESTS = $(patsubst tests/unit/%.c,%,$(wildcard tests/unit/test_*.c))
FUZZERS = $(patsubst tests/fuzz/%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
RIG = $(call objects,$(call sources,tests/rig))
FINDINGS_SUPPORT = tests/unit/support.c tests/unit/single_request.c
CRASHES_SUPPORT = $(addprefix tests/unit/,support.c disk.c stored_rig.c promises.c)
VIRTUAL_LOOP = monotonic_us unix_us usleep timer_in timer_pending timer_stop loop_drain

.PHONY: all demo test test-release test-system conformance lint fuzz stories faults bench install uninstall deb clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(PROGRAMS)

demo:
	@scripts/packages build demo
	@$(AGAIN) -s all
	@$(PYTHON) scripts/demo.py $(BUILD)

test:
	@scripts/packages build test
	@$(AGAIN) all
	@$(SANITIZED) all $(UNIT_TESTS:%=$(BUILD)/sanitized/%)
	@set -e; for test in $(UNIT_TESTS); do $(BUILD)/sanitized/$$test; done
	PWS_BUILD=$(BUILD)/sanitized $(PYTHON) -m pytest tests/e2e

test-release:
	@scripts/packages build release
	@$(SANITIZED) all
	PWS_BUILD=$(BUILD)/sanitized PWS_RELEASES=$(BUILD)/release $(PYTHON) -m pytest tests/release

test-system:
	@scripts/packages build test deb system
	@$(AGAIN) all deb
	PWS_BUILD=$(BUILD) $(PYTHON) -m pytest tests/system

conformance:
	@scripts/packages build unit
	@$(AGAIN) -s $(BUILD)/test_conformance
	@mkdir -p $(BUILD)/conformance
	$(BUILD)/test_conformance $(BUILD)/conformance

lint:
	@scripts/packages build unit lint
	@$(AGAIN) all
	clang-format --dry-run -Werror $(wildcard $(addsuffix /*.[ch],$(PRODUCT) $(TEST_CODE)))
	@# One file to a run, or the analyser takes every va_list after the first file as uninitialised.
	printf '%s\n' $(call sources,$(PRODUCT) $(TEST_CODE)) | \
		xargs -I FILE -P $(shell nproc) clang-tidy --quiet FILE -- $(BASE_FLAGS) -fno-caret-diagnostics
	$(PYTHON) -m flake8
	$(PYTHON) -m mypy --strict --cache-dir $(BUILD)/mypy scripts
	shellcheck .ci/run scripts/embed scripts/packages etc/pwsctl.bash debian/postinst debian/prerm tests/system/*.sh
	NODE_PATH=/usr/share/nodejs eslint --format unix daemon/page
	tsc -p daemon/jsconfig.json

fuzz:
	@scripts/packages build fuzz
	@$(FUZZING) $(FUZZERS:%=$(BUILD)/fuzz/%)
	$(PYTHON) tests/fuzz/run.py $(BUILD)/fuzz $(FUZZ_SECONDS) $(FUZZ)

stories:
	@scripts/packages build fuzz
	@$(AGAIN) BUILD=$(BUILD)/stories CC=clang $(BUILD)/stories/fuzz_scheduler $(BUILD)/stories/fuzz_orders
	$(PYTHON) tests/fuzz/stories.py $(BUILD)/stories/fuzz_scheduler $(STORIES)
	$(PYTHON) tests/fuzz/stories.py $(BUILD)/stories/fuzz_orders $$(($(STORIES) / 4))

faults:
	@scripts/packages build test
	@$(SANITIZED) all $(BUILD)/sanitized/test_crashes
	PWS_CRASHES=10000 $(BUILD)/sanitized/test_crashes
	PWS_BUILD=$(BUILD)/sanitized PWS_FAULTS=full $(PYTHON) -m pytest -s tests/e2e/test_faults.py

bench:
	@scripts/packages build demo
	@$(AGAIN) -s all $(BUILD)/bare_sctp $(BUILD)/lossy.so
	$(PYTHON) tests/bench/bench.py $(BUILD) $(BENCH)

# Source, then where it goes below DESTDIR.
INSTALLED = \
	$(BUILD)/pwsd:$(PREFIX)/sbin/pwsd $(BUILD)/pwsctl:$(PREFIX)/bin/pwsctl \
	$(BUILD)/pws-nodeb:$(PREFIX)/bin/pws-nodeb \
	etc/pwsctl.bash:$(PREFIX)/share/bash-completion/completions/pwsctl \
	proto/iub.proto:$(PREFIX)/share/doc/pwsd/iub.proto README.md:$(PREFIX)/share/doc/pwsd/README.md \
	$(foreach f,$(wildcard docs/*.*),$(f):$(PREFIX)/share/doc/pwsd/$(f)) \
	$(foreach f,$(wildcard man/*),$(f):$(PREFIX)/share/man/man$(subst .,,$(suffix $(f)))/$(notdir $(f)))
UNITS = $(notdir $(wildcard systemd/*))
UNITDIR ?= $(PREFIX)/lib/systemd/system

install: all
	@set -e; for pair in $(INSTALLED); do \
		install -vDm $$(test -x $${pair%%:*} && echo 755 || echo 644) $${pair%%:*} "$(DESTDIR)$${pair#*:}"; done
	@install -d "$(DESTDIR)$(UNITDIR)"
	@set -e; for unit in $(UNITS); do \
		sed 's|=/usr/|=$(PREFIX)/|; s|/etc/pwsd|$(SYSCONFDIR)/pwsd|' systemd/$$unit >"$(DESTDIR)$(UNITDIR)/$$unit"; \
		chmod 644 "$(DESTDIR)$(UNITDIR)/$$unit"; done
	@install -d "$(DESTDIR)$(SYSCONFDIR)/pwsd"
	@set -e; for file in pwsd.conf cells.csv; do to="$(DESTDIR)$(SYSCONFDIR)/pwsd/$$file"; \
		test -e "$$to" || { sed '/^state_dir/d' etc/$$file >"$$to"; chmod 644 "$$to"; }; done

uninstall:
	@for pair in $(INSTALLED); do rm -fv "$(DESTDIR)$${pair#*:}"; done
	@for unit in $(UNITS); do rm -fv "$(DESTDIR)$(UNITDIR)/$$unit"; done

# In a copy, as dpkg-buildpackage cleans its tree and writes beside it.
deb:
	@scripts/packages build deb
	@rm -rf $(BUILD)/deb && mkdir -p $(BUILD)/deb/pwsd
	@tar c --exclude=./$(BUILD) --exclude=./.git --exclude=./etc/state . | tar x -C $(BUILD)/deb/pwsd
	cd $(BUILD)/deb/pwsd && env -u MAKEFLAGS -u MFLAGS dpkg-buildpackage -b -uc -us
	lintian --fail-on error,warning $(BUILD)/deb/*.changes

clean:
	rm -rf $(BUILD)

LINK = @echo "LD $@"; $(CC) $(CFLAGS) $(LDFLAGS) -pthread -o $@ $^ $(LIBS)
$(BUILD)/pwsd: $(call objects,daemon/main.c) $(ARCHIVE)
$(BUILD)/pwsctl: $(call objects,tools/pwsctl/main.c) $(ARCHIVE)
$(BUILD)/pws-nodeb: $(call objects,tools/nodeb/main.c) $(ARCHIVE)
$(BUILD)/bare_sctp: $(call objects,tests/bench/bare_sctp.c) $(ARCHIVE)
$(BUILD)/bare_sctp: LIBS += -Wl,--wrap=connect
$(PROGRAMS) $(BUILD)/bare_sctp:
	$(LINK)
$(BUILD)/lossy.so: tests/bench/lossy.c
	$(CC) $(BASE_FLAGS) -Wall -Werror -O2 -shared -fPIC -o $@ $<
$(BUILD)/test_%_findings: $(call objects,tests/unit/test_%_findings.c $(FINDINGS_SUPPORT)) $(RIG) $(ARCHIVE)
	$(LINK) -lcmocka
$(BUILD)/test_crashes: $(call objects,tests/unit/test_crashes.c $(CRASHES_SUPPORT)) $(RIG) $(ARCHIVE)
	$(LINK) -lcmocka $(VIRTUAL_LOOP:%=-Wl,--wrap=%)
$(BUILD)/test_%: $(call objects,tests/unit/test_%.c tests/unit/support.c) $(RIG) $(ARCHIVE)
	$(LINK) -lcmocka
$(BUILD)/fuzz_%: $(call objects,tests/fuzz/fuzz_%.c tests/fuzz/support.c tests/fuzz/story_checks.c) $(RIG) $(ARCHIVE)
	$(LINK) -fsanitize=fuzzer

$(ARCHIVE): $(call objects,$(filter-out %/main.c,$(call sources,$(PRODUCT)))) \
		$(BUILD)/obj/iub.pb-c.o $(BUILD)/obj/embedded.o
	@rm -f $@
	@$(AR) qcs $@ $^

$(GENERATED): proto/iub.proto
	@mkdir -p $(BUILD)/gen
	protoc-c --c_out=$(BUILD)/gen $<

$(BUILD)/obj/iub.pb-c.o: $(GENERATED)
	@mkdir -p $(@D)
	@$(CC) $(BASE_FLAGS) $(CPPFLAGS) $(CFLAGS) -c -o $@ $(<:.h=.c)

$(BUILD)/obj/embedded.o: $(wildcard daemon/page/*) daemon/api/openapi.json
	@mkdir -p $(@D)
	@scripts/embed $^ >$(BUILD)/obj/embedded.c
	@$(CC) $(BASE_FLAGS) $(CPPFLAGS) $(CFLAGS) -c -o $@ $(BUILD)/obj/embedded.c

$(BUILD)/obj/tests/%.o: WARNINGS = -Wall -Werror
$(BUILD)/obj/%.o: %.c $(GENERATED)
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(CC) $(BASE_FLAGS) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
