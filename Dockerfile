ARG COVEY_BASE_IMAGE=python:3.11-slim

FROM ${COVEY_BASE_IMAGE} AS build
RUN command -v gcc || (apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev)
# The base's pip installs into an environment that has none of its own.
ENV PIP_PYTHON=/opt/covey/bin/python PIP_COMPILE=0 PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1

# The dependencies have their own layer, which outlives changes to the source. Zones and orbits are included.
COPY pyproject.toml /source/
RUN python -m venv --without-pip /opt/covey \
    && python -c "import tomllib; p = tomllib.load(open(0, 'rb'))['project']; extras = p['optional-dependencies']; \
print(*p['dependencies'], *extras['zones'], *extras['orbits'], sep='\n')" \
        </source/pyproject.toml >/tmp/requirements.txt \
    && python -m pip install --requirement /tmp/requirements.txt \
    && find /opt/covey -path '*/numpy/*' -name tests -prune -exec rm -r {} +
COPY . /source/
RUN python -m pip install --no-deps --compile /source && chmod -R a+rX /opt/covey

FROM ${COVEY_BASE_IMAGE}
COPY --from=build /opt/covey /opt/covey
ENV PATH=/opt/covey/bin:$PATH PYTHONUNBUFFERED=1
# A trial run caches the bytecode that a fleet uses, which a read-only container could not do for itself.
RUN python -c "from covey.planning.search import COMPILED; assert COMPILED, 'the search did not compile'" \
    && python -c "import covey._agent, covey.coordinator.process.standalone, covey.analysis.report.server" \
    && covey plan toy --engine sim --quiet
USER 10001:10001
ENTRYPOINT ["covey"]
