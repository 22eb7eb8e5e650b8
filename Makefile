# Plain `make` only builds. Targets that run something first install any missing Debian packages.

PREFIX ?= /usr/local
SYSCONFDIR ?= $(if $(filter /usr,$(PREFIX)),/etc,$(PREFIX)/etc)
BUILD ?= build
CFLAGS ?= -O2 -g -flto=auto
PYTHON = /usr/bin/python3
FUZZ_SECONDS ?= 60
STORIES ?= 100000

LIBRARIES = libsystemd libsctp libprotobuf-c libmicrohttpd gnutls jansson sqlite3 inih libcurl
# Lint and CI set WERROR=-Werror. A user's build must survive the warnings of a newer compiler.
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wno-unused-parameter $(WERROR)
BASE_FLAGS = -std=c17 -D_GNU_SOURCE -pthread -I. -isystem $(BUILD)/gen
# libusrsctp is linked in, so that its clock and its timing can be replaced (lib/net/udp/).
USRSCTP = -l:libusrsctp.a -Wl,--wrap=gettimeofday,--wrap=sctp_calculate_rto
LIBS = $(USRSCTP) -Wl,--as-needed $(shell pkg-config --libs $(LIBRARIES)) -lcsv -lunistring -lm
SANITIZE = -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all
# The packages come first, so these builds are steps of their own.
AGAIN = $(MAKE) --no-print-directory -j$(shell nproc)
SANITIZED = $(AGAIN) BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)'
FUZZING = $(AGAIN) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link'
PYTEST = PWS_BUILD=$(BUILD)/sanitized $(PYTHON) -m pytest $(if $(ONLY),-k '$(ONLY)')
UNIT_WORKERS = -n $(shell nproc)
# End-to-end tests mostly wait for real time to pass, so there are more workers than cores.
E2E_WORKERS = -n 8 --dist loadgroup

files = $(sort $(shell find $(1) -name '$(2)'))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
names = $(basename $(notdir $(1)))
PRODUCT = base proto sched iub cbc_if lib daemon tools
TEST_CODE = tests/unit tests/support tests/rig tests/fuzz tests/bench
C_FILES := $(call files,$(PRODUCT) $(TEST_CODE),*.[ch])
PRODUCT_SOURCES := $(call files,$(PRODUCT),*.c)
GENERATED = $(BUILD)/gen/proto/iub.pb-c.h
# Everything but the programs' main files, for the programs, tests and fuzzers to pick from.
ARCHIVE = $(BUILD)/obj/libpws.a
PROGRAMS = $(BUILD)/pwsd $(BUILD)/pwsctl $(BUILD)/pws-nodeb
UNIT_SOURCES := $(call files,tests/unit,test_*.c)
UNIT_TESTS = $(call names,$(UNIT_SOURCES))
STORE_TESTS = $(addprefix $(BUILD)/,$(call names,$(wildcard tests/unit/daemon/store/test_*.c)))
FUZZERS = $(call names,$(wildcard tests/fuzz/fuzz_*.c))
# Likewise, what the tests share.
TEST_ARCHIVE = $(BUILD)/obj/libtests.a
VIRTUAL_LOOP = monotonic_us unix_us usleep timer_in timer_pending timer_stop loop_drain
VIRTUAL_LINKS = monotonic_us timer_at timer_in timer_pending timer_stop transport_backend

.PHONY: all help demo accept test test-unit test-e2e test-accept test-release test-system conformance
.PHONY: format lint test-programs structure tidy fuzz stories faults bench
.PHONY: install install-pwsd install-accept uninstall deb clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(PROGRAMS) ## Build pwsd, pwsctl and pws-nodeb in build/

help: ## List these targets
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1|/p' Makefile | awk -F'|' '{printf "make %-13s %s\n", $$1, $$2}'

demo: ## Warn 3G and LTE cells, print a timeline and leave captures
	@scripts/packages build demo
	@$(AGAIN) -s all
	@$(PYTHON) scripts/demo.py $(BUILD)

accept: ## Judge the reference CBC with pws-accept (8 minutes); ACCEPT=options picks cases or defects
	@scripts/packages build accept
	@$(AGAIN) -s all
	@PWS_BUILD=$(BUILD) PYTHONPATH=tests $(PYTHON) -m reference_cbc -o $(BUILD)/accept $(ACCEPT)

test: test-programs ## Run the unit and end-to-end tests; ONLY=name picks some
ifdef ONLY
	$(PYTEST) tests/unit tests/e2e
else
	$(PYTEST) $(UNIT_WORKERS) tests/unit
	$(PYTEST) $(E2E_WORKERS) tests/e2e
endif

test-unit: ## Run the unit tests alone
	@scripts/packages build unit
	@$(SANITIZED) -s $(UNIT_TESTS:%=$(BUILD)/sanitized/%)
	$(PYTEST) $(if $(ONLY),,$(UNIT_WORKERS)) tests/unit

test-e2e: test-programs ## Run the end-to-end tests alone
	$(PYTEST) $(if $(ONLY),,$(E2E_WORKERS)) tests/e2e

test-programs:
	@scripts/packages build unit test accept
	@$(AGAIN) -s all
	@$(SANITIZED) -s all $(UNIT_TESTS:%=$(BUILD)/sanitized/%) $(BUILD)/sanitized/bare_sctp

test-accept: ## See that each case of pws-accept passes a CBC that is right, and fails a faulty one
	@scripts/packages build unit accept
	@$(AGAIN) -s all
	PWS_BUILD=$(BUILD) $(PYTHON) -m pytest $(if $(ONLY),-k '$(ONLY)') $(E2E_WORKERS) tests/accept

test-release: ## Try each earlier release's programs and store against this build
	@scripts/packages build release
	@$(SANITIZED) all
	PWS_BUILD=$(BUILD)/sanitized PWS_RELEASES=$(BUILD)/release $(PYTHON) -m pytest tests/release

test-system: ## Test kernel SCTP and the package under systemd, in guests
	@scripts/packages build test deb system
	@$(AGAIN) all deb
	PWS_BUILD=$(BUILD) $(PYTHON) -m pytest tests/system

conformance: ## Run TS 34.123-1 8.1.1.19 and keep its captures
	@scripts/packages build unit
	@$(AGAIN) -s $(BUILD)/test_conformance
	@mkdir -p $(BUILD)/conformance
	$(BUILD)/test_conformance $(BUILD)/conformance

format: ## Format the C code
	@scripts/packages format
	clang-format -i $(C_FILES)

lint: ## Check the format, warnings, include rules and calls, and run the linters
	@scripts/packages build unit accept format lint
	clang-format --dry-run -Werror $(C_FILES)
	@$(AGAIN) -s BUILD=$(BUILD)/lint WERROR=-Werror all structure tidy
	$(PYTHON) -m flake8
	$(PYTHON) -m mypy --strict --cache-dir $(BUILD)/mypy scripts tools/accept/pws-accept tools/accept/pws_accept
	shellcheck .ci/run scripts/embed scripts/packages etc/pwsctl.bash debian/postinst debian/prerm tests/*/*.sh
	NODE_PATH=/usr/share/nodejs eslint --format unix daemon/page
	tsc -p daemon/jsconfig.json

structure: $(call objects,$(PRODUCT_SOURCES))
	$(PYTHON) scripts/structure.py $(BUILD)/obj

# One file to a run, or the analyser takes every va_list after the first file as uninitialised. An
# object is made again whenever its source or a header changes, and only then is the file checked.
tidy: $(patsubst %.c,$(BUILD)/obj/%.tidy,$(filter %.c,$(C_FILES)))
$(BUILD)/obj/%.tidy: $(BUILD)/obj/%.o .clang-tidy
	clang-tidy --quiet $*.c -- $(BASE_FLAGS) -fno-caret-diagnostics
	@touch $@

fuzz: ## Fuzz every parser and the scheduler; FUZZ=name picks some
	@scripts/packages build fuzz
	@$(FUZZING) $(FUZZERS:%=$(BUILD)/fuzz/%)
	$(PYTHON) tests/fuzz/run.py $(BUILD)/fuzz $(FUZZ_SECONDS) $(FUZZ)

stories: ## Run seeded sequences of requests and faults, and print their digests
	@scripts/packages build fuzz
	@$(AGAIN) BUILD=$(BUILD)/stories CC=clang $(BUILD)/stories/fuzz_scheduler $(BUILD)/stories/fuzz_orders
	$(PYTHON) tests/fuzz/stories.py $(BUILD)/stories/fuzz_scheduler $(STORIES)
	$(PYTHON) tests/fuzz/stories.py $(BUILD)/stories/fuzz_orders $$(($(STORIES) / 4))

faults: ## Run the fault tests at full length (30 minutes)
	@scripts/packages build test
	@$(SANITIZED) all $(BUILD)/sanitized/test_crash_stories
	PWS_CRASHES=10000 $(BUILD)/sanitized/test_crash_stories
	PWS_BUILD=$(BUILD)/sanitized PWS_FAULTS=full $(PYTHON) -m pytest -s tests/e2e/test_faults.py

bench: ## Run the benchmark (30 minutes); BENCH=options picks a part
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
	$(foreach f,$(filter-out man/pws-accept.1,$(wildcard man/*)),$(call manual_page,$(f)))
ACCEPT_INSTALLED = $(call manual_page,man/pws-accept.1) \
	$(foreach f,$(shell find tools/accept -type f -not -name '*.pyc'), \
		$(f):$(f:tools/accept/%=$(PREFIX)/share/pws-accept/%))
manual_page = $(1):$(PREFIX)/share/man/man$(subst .,,$(suffix $(1)))/$(notdir $(1))
install_each = set -e; for pair in $(1); do \
	install -vDm $$(test -x $${pair%%:*} && echo 755 || echo 644) $${pair%%:*} "$(DESTDIR)$${pair\#*:}"; done
UNITS = $(notdir $(wildcard systemd/*))
UNITDIR ?= $(PREFIX)/lib/systemd/system

install: install-pwsd install-accept ## Install below PREFIX and DESTDIR

install-accept:
	@$(call install_each,$(ACCEPT_INSTALLED))
	@install -d "$(DESTDIR)$(PREFIX)/bin"
	@ln -sfv ../share/pws-accept/pws-accept "$(DESTDIR)$(PREFIX)/bin/pws-accept"

install-pwsd: all
	@$(call install_each,$(INSTALLED))
	@install -d "$(DESTDIR)$(UNITDIR)"
	@set -e; for unit in $(UNITS); do \
		sed 's|=/usr/|=$(PREFIX)/|; s|/etc/pwsd|$(SYSCONFDIR)/pwsd|' systemd/$$unit >"$(DESTDIR)$(UNITDIR)/$$unit"; \
		chmod 644 "$(DESTDIR)$(UNITDIR)/$$unit"; done
	@install -d "$(DESTDIR)$(SYSCONFDIR)/pwsd"
	@set -e; for file in pwsd.conf cells.csv; do to="$(DESTDIR)$(SYSCONFDIR)/pwsd/$$file"; \
		test -e "$$to" || { sed '/^state_dir/d' etc/$$file >"$$to"; chmod 644 "$$to"; }; done

uninstall: ## Remove what install put there, but not the configuration
	@for pair in $(INSTALLED) $(ACCEPT_INSTALLED); do rm -fv "$(DESTDIR)$${pair#*:}"; done
	@rm -fv "$(DESTDIR)$(PREFIX)/bin/pws-accept"
	@for unit in $(UNITS); do rm -fv "$(DESTDIR)$(UNITDIR)/$$unit"; done

# In a copy, as dpkg-buildpackage cleans its tree and writes beside it.
deb: ## Build the Debian packages in build/deb
	@scripts/packages build deb
	@rm -rf $(BUILD)/deb && mkdir -p $(BUILD)/deb/pwsd
	@tar c --exclude=./$(BUILD) --exclude=./.git --exclude=./etc/state . | tar x -C $(BUILD)/deb/pwsd
	cd $(BUILD)/deb/pwsd && env -u MAKEFLAGS -u MFLAGS dpkg-buildpackage -b -uc -us
	lintian --fail-on error,warning $(BUILD)/deb/*.changes

clean: ## Remove build/
	rm -rf $(BUILD)

LINK = @echo "LD $@"; $(CC) $(CFLAGS) $(LDFLAGS) -pthread -o $@ $(filter %.o,$^) $(filter %.a,$^) $(LIBS)
$(BUILD)/pwsd: $(call objects,daemon/main.c) $(ARCHIVE)
$(BUILD)/pwsctl: $(call objects,tools/pwsctl/main.c) $(ARCHIVE)
$(BUILD)/pws-nodeb: $(call objects,tools/nodeb/main.c) $(ARCHIVE)
$(BUILD)/bare_sctp: $(call objects,tests/bench/bare_sctp.c) $(ARCHIVE)
$(PROGRAMS) $(BUILD)/bare_sctp:
	$(LINK)
$(BUILD)/lossy.so: tests/bench/lossy.c
	$(CC) $(BASE_FLAGS) -Wall $(WERROR) -O2 -shared -fPIC -o $@ $<
# Each test_NAME.c, in whichever folder, becomes the program test_NAME.
$(foreach source,$(UNIT_SOURCES),$(eval \
	$(BUILD)/$(call names,$(source)): $(call objects,$(source)) $(TEST_ARCHIVE) $(ARCHIVE)))
$(STORE_TESTS): LIBS += $(VIRTUAL_LOOP:%=-Wl,--wrap=%)
$(STORE_TESTS): $(call objects,$(filter-out $(UNIT_SOURCES),$(wildcard tests/unit/daemon/store/*.c)))
$(BUILD)/test_fault_timing: LIBS += $(VIRTUAL_LINKS:%=-Wl,--wrap=%)
$(BUILD)/test_fault_timing: $(call objects,tests/unit/cbc_if/faults/virtual_peer.c)
$(UNIT_TESTS:%=$(BUILD)/%):
	$(LINK) -lcmocka
$(BUILD)/fuzz_%: $(call objects,tests/fuzz/fuzz_%.c tests/fuzz/support.c tests/fuzz/story_checks.c) $(TEST_ARCHIVE) $(ARCHIVE)
	$(LINK) -fsanitize=fuzzer

$(ARCHIVE): $(call objects,$(filter-out %/main.c,$(PRODUCT_SOURCES))) \
	$(BUILD)/obj/iub.pb-c.o $(BUILD)/obj/embedded.o
$(TEST_ARCHIVE): $(call objects,$(call files,tests/rig tests/support,*.c))
$(ARCHIVE) $(TEST_ARCHIVE):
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

$(BUILD)/obj/tests/%.o: WARNINGS = -Wall $(WERROR)
$(BUILD)/obj/%.o: %.c $(GENERATED)
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(CC) $(BASE_FLAGS) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
