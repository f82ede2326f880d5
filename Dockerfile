# The image for the Termination Competition. See docs/suites.md.

FROM rust:1.95-slim-bookworm AS build
RUN apt-get update \
    && apt-get install -y --no-install-recommends g++ libz3-dev pkg-config
WORKDIR /rangifer
COPY . .
RUN cargo build --release --locked

# The same release of Debian, so that the libraries are those of the build.
FROM debian:bookworm-slim
RUN apt-get update \
    && apt-get install -y --no-install-recommends libz3-4 \
    && rm -rf /var/lib/apt/lists/*
# The competition ignores the entry point and calls `solver` by name, as any user and from any folder.
COPY --from=build /rangifer/target/release/rangifer /rangifer/benches/termcomp/solver /usr/local/bin/
RUN chmod 755 /usr/local/bin/rangifer /usr/local/bin/solver
USER nobody
# An image that cannot prove anything fails to build.
RUN echo '(VAR x) (RULES f(s(x)) -> f(x))' | solver --category=TRS_Standard - | grep -x YES
ENTRYPOINT ["solver"]
