FROM python:3.11-slim

ENV ADDICTION_DYNAMICS_HOST=0.0.0.0 PORT=8050 PYTHONUNBUFFERED=1
WORKDIR /srv/addiction-dynamics

COPY requirements.txt ./
RUN pip install --no-cache-dir -r requirements.txt

COPY app.py gunicorn.conf.py ./
COPY assets assets
COPY components components
COPY models models
COPY pages pages
RUN python -m compileall -q .

# The solvers are compiled now, for any processor of this architecture, since the image may be
# built on one machine and run on another. The cache is only read from then on.
ENV NUMBA_CACHE_DIR=/var/cache/addiction-dynamics NUMBA_CPU_NAME=generic
RUN python -c "import app" && chmod -R a+rX "$NUMBA_CACHE_DIR"

USER 65534:65534
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=15s CMD ["python", "-c", "import os, urllib.request; urllib.request.urlopen(f'http://127.0.0.1:{os.environ[\"PORT\"]}/healthz', timeout=4)"]
CMD ["gunicorn", "app:server"]
