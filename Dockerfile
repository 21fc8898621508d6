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

USER 65534:65534
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=15s CMD ["python", "-c", "import os, urllib.request; urllib.request.urlopen(f'http://127.0.0.1:{os.environ[\"PORT\"]}/healthz', timeout=4)"]
CMD ["gunicorn", "app:server"]
