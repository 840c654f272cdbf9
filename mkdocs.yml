site_name: capclear
site_dir: build/manual
strict: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # With the reader's own fonts, the site asks nothing of any other host.
  font: false
  features: [content.code.copy, navigation.indexes, navigation.sections, navigation.tabs, search.highlight]

markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: null
            heading_level: 3
            # A class's other members are internal, so the page lists those that it shows.
            members: false
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Home:
      - index.md
      - glossary.md
  - Officers:
      - officer/index.md
      - How-to:
          - officer/setting-up.md
          - officer/running.md
          - officer/importing.md
          - officer/documents.md
          - officer/offers.md
          - officer/messages.md
          - officer/limits.md
          - officer/open-record.md
  - Applicants:
      - applicant/index.md
      - How-to:
          - applicant/results.md
          - applicant/problems.md
  - Auditors:
      - auditor/index.md
      - Tutorial:
          - auditor/tutorial.md
      - How-to:
          - auditor/verifying.md
          - auditor/committing.md
          - auditor/redoing.md
      - Reference:
          - auditor/audit.md
          - auditor/formats.md
          - auditor/portal.md
  - Researchers:
      - researcher/index.md
      - Tutorials:
          - researcher/tutorial.md
          - researcher/offers-tutorial.md
          - researcher/python.md
      - How-to:
          - researcher/sale-files.md
          - researcher/forms.md
          - researcher/priorities.md
          - researcher/eligibility.md
          - researcher/what-if.md
      - The rules:
          - researcher/mechanism.md
          - The queue rule: researcher/queue.md
          - Proofs of the queue rule: researcher/proofs.md
          - The turn rule: researcher/turn.md
          - researcher/offers.md
          - researcher/paper.md
      - Reference:
          - researcher/commands.md
          - researcher/files.md
          - researcher/workbooks.md
          - researcher/checks.md
          - researcher/reference.md
          - researcher/agents.md
          - researcher/portal.md
          - researcher/performance.md
  - Administrators:
      - administrator/index.md
      - How-to:
          - administrator/deploying.md
          - administrator/accounts.md
          - administrator/mail.md
          - administrator/backups.md
      - Reference:
          - administrator/data.md
          - administrator/settings.md
          - administrator/messages.md
  - Contributors:
      - contributor/index.md
      - How-to:
          - contributor/extending.md
          - contributor/translating.md
      - Reference:
          - contributor/architecture.md
          - contributor/engine.md
          - contributor/sql.md
          - contributor/data.md
