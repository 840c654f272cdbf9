import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import capclear.server.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Auction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("slug", models.CharField(default=capclear.server.models.new_slug, max_length=12, unique=True)),
                ("title", models.CharField(max_length=200)),
                ("kind", models.CharField(choices=[("sealed", "Sealed bids"), ("live", "Live rounds")], max_length=10)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Not open yet"),
                            ("open", "Open"),
                            ("paused", "Paused"),
                            ("closed", "Closed; sealing the bids"),
                            ("committed", "Closed; waiting for the seed"),
                            ("clearing", "Working out the result"),
                            ("cleared", "Ended; not published yet"),
                            ("published", "Published"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="draft",
                        max_length=10,
                    ),
                ),
                ("created", models.DateTimeField(auto_now_add=True)),
                ("opened", models.DateTimeField(null=True)),
                ("tick", models.CharField(max_length=40)),
                ("buyer_count", models.IntegerField()),
                ("secret", models.CharField(max_length=64)),
                (
                    "seeding",
                    models.CharField(
                        choices=[
                            ("drand", "The public drand beacon"),
                            ("event", "A public event, such as dice"),
                            ("held", "A seed that the server keeps until the end (live only)"),
                        ],
                        max_length=10,
                    ),
                ),
                ("event", models.TextField(blank=True)),
                ("seed_delay", models.IntegerField()),
                ("held_seed", models.TextField(blank=True)),
                ("fingerprint", models.CharField(blank=True, max_length=64)),
                ("awaited_round", models.BigIntegerField(null=True)),
                ("round_seconds", models.IntegerField()),
                ("long_steps", models.BooleanField()),
                ("deadline", models.DateTimeField(null=True)),
                ("closing", models.BooleanField(default=False)),
                ("cancel_reason", models.TextField(blank=True)),
                ("problem", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="Buyer",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.TextField()),
                ("priority", models.BigIntegerField(null=True)),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="buyers", to="server.auction"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=64, unique=True)),
            ],
        ),
        migrations.CreateModel(
            name="Preview",
            fields=[
                (
                    "operator",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        serialize=False,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                ("key", models.CharField(default=capclear.server.models.new_slug, max_length=12)),
                ("plan", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="SignIn",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("address", models.CharField(max_length=64)),
                ("name", models.CharField(max_length=64)),
                ("time", models.DateTimeField(auto_now_add=True, db_index=True)),
            ],
        ),
        migrations.CreateModel(
            name="Award",
            fields=[
                (
                    "buyer",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="server.buyer",
                    ),
                ),
                ("explanation", models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name="Link",
            fields=[
                (
                    "buyer",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="server.buyer",
                    ),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
            ],
        ),
        migrations.CreateModel(
            name="Bid",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("revision", models.IntegerField()),
                ("values", models.TextField()),
                ("made", models.DateTimeField(auto_now_add=True)),
                (
                    "buyer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="bids", to="server.buyer"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Document",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=40)),
                ("content", models.BinaryField()),
                (
                    "auction",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="documents",
                        to="server.auction",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.IntegerField()),
                ("is_seed", models.BooleanField()),
                ("body", models.TextField()),
                ("made", models.DateTimeField(auto_now_add=True)),
                (
                    "auction",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="server.auction",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Item",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.TextField()),
                ("floor", models.BigIntegerField()),
                ("cap", models.BigIntegerField(null=True)),
                ("quantity", models.BigIntegerField()),
                (
                    "auction",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="items", to="server.auction"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="LogLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("time", models.DateTimeField(auto_now_add=True)),
                ("actor", models.CharField(blank=True, max_length=150)),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("created", "Created"),
                            ("links", "Private links made for every buyer"),
                            ("reissued", "One private link replaced"),
                            ("opened", "Opened"),
                            ("paused", "Paused"),
                            ("resumed", "Resumed"),
                            ("restarted", "The server restarted, and so did the round's timer"),
                            ("closed", "Closed"),
                            ("committed", "Commitment published"),
                            ("fixed", "Entrants fixed; waiting for a seed"),
                            ("seeded", "Seed entered"),
                            ("drawn", "Draw held"),
                            ("cleared", "Result worked out"),
                            ("downloaded", "A private file was downloaded"),
                            ("published", "Result published"),
                            ("cancelled", "Cancelled"),
                            ("account", "Account created"),
                            ("password", "Password changed"),
                            ("signed_in", "Signed in"),
                        ],
                        max_length=12,
                    ),
                ),
                ("detail", models.TextField(blank=True)),
                ("private", models.TextField(blank=True)),
                (
                    "auction",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="log", to="server.auction"
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="buyer",
            constraint=models.UniqueConstraint(fields=("auction", "name"), name="one_buyer_a_name"),
        ),
        migrations.AddConstraint(
            model_name="bid",
            constraint=models.UniqueConstraint(fields=("buyer", "revision"), name="one_bid_a_revision"),
        ),
        migrations.AddConstraint(
            model_name="document",
            constraint=models.UniqueConstraint(fields=("auction", "name"), name="one_document_a_name"),
        ),
        migrations.AddConstraint(
            model_name="entry",
            constraint=models.UniqueConstraint(fields=("auction", "number"), name="one_entry_a_number"),
        ),
    ]
