"""Commands that run other people's programs with no network but loopback, and no real screen or sound."""

_HEADLESS = ["env", "SDL_AUDIODRIVER=dummy", "ALSOFT_DRIVERS=null", "LIBGL_ALWAYS_SOFTWARE=1"]


def offline(*command):
    script = 'PATH="$PATH:/usr/sbin" ip link set lo up && exec "$@"'
    return ["unshare", "--map-root-user", "--net", "sh", "-c", script, "-", *command]


def on_a_screen(*command):
    return offline(*_HEADLESS, "xvfb-run", "--auto-servernum", *command)
