CREATE TABLE indexdesk (format UINTEGER NOT NULL);
INSERT INTO indexdesk VALUES (0);

-- The body is what is hashed and signed. The columns after the signature repeat parts of it, for filtering.
CREATE TABLE records (
    seq UBIGINT NOT NULL, hash VARCHAR NOT NULL, body VARCHAR NOT NULL, signature VARCHAR NOT NULL,
    time TIMESTAMP NOT NULL, author VARCHAR NOT NULL, kind VARCHAR NOT NULL, "index" VARCHAR,
    review VARCHAR, securities VARCHAR[] NOT NULL
);

CREATE TABLE versions (version UINTEGER NOT NULL, digest VARCHAR NOT NULL);

-- What each version did to each table, so that a summary reads no market data.
CREATE TABLE version_changes (
    version UINTEGER NOT NULL, "table" VARCHAR NOT NULL, added BIGINT NOT NULL,
    corrected BIGINT NOT NULL, removed BIGINT NOT NULL, first_date DATE, last_date DATE
);

-- A stored_ table holds the rows that each version added or corrected. None is ever changed or deleted.
-- A row of stored_prices holds one security's prices within one calendar year. An unknown volume is NaN.
CREATE TABLE stored_prices (
    version UINTEGER NOT NULL, id VARCHAR NOT NULL, first_date DATE NOT NULL, last_date DATE NOT NULL,
    dates DATE[] NOT NULL, closes DOUBLE[] NOT NULL, volumes DOUBLE[] NOT NULL
);
CREATE TABLE stored_securities (
    version UINTEGER NOT NULL, id VARCHAR NOT NULL, date DATE NOT NULL, name VARCHAR NOT NULL,
    issuer VARCHAR NOT NULL, sector VARCHAR NOT NULL, country VARCHAR NOT NULL,
    exchange VARCHAR NOT NULL, currency VARCHAR NOT NULL, type VARCHAR NOT NULL, listed DATE,
    extra VARCHAR NOT NULL
);
CREATE TABLE stored_shares (
    version UINTEGER NOT NULL, id VARCHAR NOT NULL, date DATE NOT NULL, shares DOUBLE, "float" DOUBLE
);
CREATE TABLE stored_actions (
    version UINTEGER NOT NULL, id VARCHAR NOT NULL, date DATE NOT NULL, type VARCHAR NOT NULL,
    other VARCHAR, ratio DOUBLE, amount DOUBLE
);
CREATE TABLE stored_fields (
    version UINTEGER NOT NULL, name VARCHAR NOT NULL, id VARCHAR NOT NULL, date DATE NOT NULL,
    number DOUBLE, text VARCHAR, flag BOOLEAN
);
CREATE TABLE stored_members (
    version UINTEGER NOT NULL, universe VARCHAR NOT NULL, id VARCHAR NOT NULL, "from" DATE NOT NULL,
    "to" DATE
);
CREATE TABLE stored_holdings (
    version UINTEGER NOT NULL, "index" VARCHAR NOT NULL, date DATE NOT NULL, id VARCHAR NOT NULL,
    weight DOUBLE
);
CREATE TABLE stored_fx (
    version UINTEGER NOT NULL, currency VARCHAR NOT NULL, date DATE NOT NULL, usd DOUBLE NOT NULL,
    forward DOUBLE
);
CREATE TABLE stored_factors (
    version UINTEGER NOT NULL, factor VARCHAR NOT NULL, date DATE NOT NULL, "return" DOUBLE NOT NULL
);
CREATE TABLE stored_tax (
    version UINTEGER NOT NULL, country VARCHAR NOT NULL, rate DOUBLE NOT NULL
);
CREATE TABLE stored_closures (
    version UINTEGER NOT NULL, calendar VARCHAR NOT NULL, date DATE NOT NULL
);
CREATE TABLE stored_series (
    version UINTEGER NOT NULL, series VARCHAR NOT NULL, date DATE NOT NULL, value DOUBLE NOT NULL
);
CREATE TABLE stored_aliases (
    version UINTEGER NOT NULL, alias VARCHAR NOT NULL, id VARCHAR NOT NULL
);

-- The views are for other programs. They show the latest version, or the one in the variable data_version.
CREATE MACRO is_shown(version) AS version <= coalesce(getvariable('data_version'), version);

CREATE VIEW prices AS
    SELECT version, id, date, close, nullif(volume, 'NaN'::DOUBLE) AS volume
    FROM (
        SELECT version, id, unnest(dates) AS date, unnest(closes) AS close, unnest(volumes) AS volume
        FROM stored_prices WHERE is_shown(version)
    )
    QUALIFY version = max(version) OVER (PARTITION BY id, date);
CREATE VIEW securities AS FROM stored_securities WHERE is_shown(version)
    QUALIFY version = max(version) OVER (PARTITION BY id, date);
CREATE VIEW shares AS FROM stored_shares WHERE is_shown(version)
    QUALIFY version = max(version) OVER (PARTITION BY id, date);
CREATE VIEW actions AS FROM stored_actions WHERE is_shown(version)
    QUALIFY version = max(version) OVER (PARTITION BY id, date, type, other);
CREATE VIEW fields AS FROM stored_fields WHERE is_shown(version)
    QUALIFY version = max(version) OVER (PARTITION BY name, id, date);
CREATE VIEW members AS FROM stored_members WHERE is_shown(version)
    QUALIFY version = max(version) OVER (PARTITION BY universe, id, "from");
CREATE VIEW holdings AS FROM stored_holdings WHERE is_shown(version)
    QUALIFY version = max(version) OVER (PARTITION BY "index", date);
CREATE VIEW fx AS FROM stored_fx WHERE is_shown(version)
    QUALIFY version = max(version) OVER (PARTITION BY currency, date);
CREATE VIEW factors AS FROM stored_factors WHERE is_shown(version)
    QUALIFY version = max(version) OVER (PARTITION BY factor, date);
CREATE VIEW tax AS FROM stored_tax WHERE is_shown(version)
    QUALIFY version = max(version) OVER (PARTITION BY country);
CREATE VIEW closures AS FROM stored_closures WHERE is_shown(version)
    QUALIFY version = max(version) OVER (PARTITION BY calendar, date);
CREATE VIEW series AS FROM stored_series WHERE is_shown(version)
    QUALIFY version = max(version) OVER (PARTITION BY series, date);
CREATE VIEW aliases AS FROM stored_aliases WHERE is_shown(version)
    QUALIFY version = max(version) OVER (PARTITION BY alias);
