# From the root of the checkout: docker build -f deploy/Dockerfile -t gasward .

# The full image has a compiler, for platforms on which a dependency has no wheel.
FROM python:3.11-bookworm AS build
WORKDIR /source
COPY pyproject.toml README.md ./
COPY services services
RUN python -m venv /opt/gasward && /opt/gasward/bin/pip install --no-cache-dir .

FROM python:3.11-slim-bookworm
# A new volume on /data takes its owner from here.
RUN useradd --uid 10001 --user-group --no-create-home gasward \
    && install -d -o gasward -g gasward /data
COPY --from=build /opt/gasward /opt/gasward
# The matrices are small, and threads would only contend for the container's share of CPU.
ENV PATH=/opt/gasward/bin:$PATH \
    OPENBLAS_NUM_THREADS=1 \
    MPLCONFIGDIR=/tmp/matplotlib \
    PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /data
EXPOSE 8080 9464
ENTRYPOINT ["gasward"]
CMD ["--help"]
