-- An agency's tables in PostgreSQL, filled with made-up rows: 24 monthly pools of 60 people.

create table capacities (location text primary key, capacity integer not null);
insert into capacities values ('Columbus', 20), ('Houston', 25), ('Tucson', 15);

create table placements (
    client_no  text primary key,
    arrived    date not null,
    city       text references capacities,
    employed   boolean, -- null until the follow-up
    education  text,
    sex        text
);

create table predictions (
    client_no  text references placements,
    city       text references capacities,
    chance     numeric(4, 3) not null,
    primary key (client_no, city)
);

select setseed(0.5);

insert into placements
select lpad(n::text, 5, '0'),
       date_trunc('month', current_date) - (1 + n / 60) * interval '1 month',
       case when n % 60 < 20 then 'Columbus' when n % 60 < 45 then 'Houston' else 'Tucson' end,
       random() < 0.55,
       (array['primary', 'secondary', 'tertiary'])[1 + floor(random() * 3)],
       (array['female', 'male'])[1 + floor(random() * 2)]
from generate_series(0, 24 * 60 - 1) as n;

insert into predictions
select client_no, location, 0.3 + 0.5 * random() from placements cross join capacities;
