create table articles (code text, name text, cost real, allergens text, smallest_batch integer);
insert into articles values
    ('0870', 'Rolled oats 700 g', 1.35, 'gluten', 1000),
    ('0871', 'Classic muesli 700 g', 2.10, 'gluten,nuts', null),
    ('1204', 'Red lentils 800 g', 1.80, null, 200);

create table demand (article text, monday date, jars real);
insert into demand values
    ('0870', '2026-08-24', 1250), ('0871', '2026-08-24', 410.5), ('1204', '2026-08-24', 90),
    ('0870', '2026-08-31', 1300), ('0871', '2026-08-31', 395.5), ('1204', '2026-08-31', 85),
    ('0870', '2026-09-07', 1280), ('0871', '2026-09-07', 420),
    ('0870', '2026-09-14', 1310), ('0871', '2026-09-14', 430), ('1204', '2026-09-14', 95),
    ('0870', '2026-09-21', 1400), ('0871', '2026-09-21', 445), ('1204', '2026-09-21', 110),
    ('0870', '2026-09-28', 1420), ('0871', '2026-09-28', 450), ('1204', '2026-09-28', 120);

create table stock (article text, warehouse text, jars integer);
insert into stock values
    ('0870', 'Central', 2400), ('0870', 'Shop', 300), ('0871', 'Central', 950), ('1204', 'Central', 260);

create table workshops (name text, hours real, keeps_out text);
insert into workshops values ('Canal Street', 12.5, null), ('Old Bakery', 8, 'nuts');
