"""Eight threads share SQLAlchemy's pool of two connections, and a wait for a third times out."""

from concurrent.futures import ThreadPoolExecutor

import sqlalchemy
from sqlalchemy import text


def engine_with(timeout):
    return sqlalchemy.create_engine(
        "sqlite:///numbers.db", pool_size=2, max_overflow=0, pool_timeout=timeout
    )


def square(number):
    with engine.connect() as connection:
        return connection.scalar(text("select :n * :n"), {"n": number})


engine = engine_with(timeout=60)
with ThreadPoolExecutor(8) as pool:
    print(sum(pool.map(square, range(400))), engine.pool.checkedout())

engine = engine_with(timeout=0.05)
with engine.connect(), engine.connect():
    try:
        square(1)
    except sqlalchemy.exc.TimeoutError as error:
        print(error.args[0])
