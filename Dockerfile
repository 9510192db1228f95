FROM python:3.13-slim-trixie AS build
WORKDIR /source
RUN python -m venv /opt/exdate
COPY requirements.txt .
RUN /opt/exdate/bin/pip install --no-cache-dir -r requirements.txt
COPY . .
RUN /opt/exdate/bin/pip install --no-cache-dir --no-deps .

FROM python:3.13-slim-trixie
# pg_dump and pg_restore, for backups: version 17 here, as the server in compose.yaml is.
# The font prints Chinese, Japanese and Korean names in notices.
RUN apt-get update \
    && apt-get install -y --no-install-recommends postgresql-client fonts-wqy-microhei \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --create-home --home-dir /var/lib/exdate exdate
COPY --from=build /opt/exdate /opt/exdate
ENV PATH=/opt/exdate/bin:$PATH EXDATE_HOME=/var/lib/exdate PYTHONUNBUFFERED=1
USER exdate
WORKDIR /var/lib/exdate
EXPOSE 8000
ENTRYPOINT ["exdate"]
CMD ["web", "--bind", "0.0.0.0:8000"]
