"""Who gets in at each route. It is written out apart from the views, so that the two can differ."""

STAFF = "operator approver auditor administrator"
ANY_ROLE = f"{STAFF} member"
ANY_LOGIN = f"{ANY_ROLE} roleless"
ANYONE = f"{ANY_LOGIN} anonymous"

# What EXDATE_PUBLIC_NOTICES opens to anyone.
NOTICES = """portal:list portal:zip portal:feed portal:notice portal:notice_zip portal:file
    api:list_notices api:download_notices api:get_notice api:download_notice"""


def _in(namespace, names):
    return " ".join(f"{namespace}:{name}" for name in names.split())


_TABLE = [
    (ANYONE, "healthz readyz portal:personal_feed api:nowhere"),
    (ANYONE, _in("members", "login verify logout language reset_password set_password")),
    (
        ANY_LOGIN,
        _in(
            "members",
            """account change_password enrol remove_authenticator recovery_codes new_token
            revoke_token""",
        ),
    ),
    (ANY_ROLE, "desk:home"),
    (ANY_ROLE, NOTICES),
    (ANY_ROLE, _in("portal", "subscribe statements statement statement_file")),
    (
        ANY_ROLE,
        _in(
            "api",
            """docs calculate get_me get_schema list_statements get_statement list_statement_lines
            list_statement_payments download_statement""",
        ),
    ),
    (ANY_ROLE, _in("portal", "indicative_statement indicative_statement_file")),
    (
        ANY_ROLE,
        _in(
            "api",
            """list_indicative_statements get_indicative_statement
            list_indicative_statement_lines download_indicative_statement""",
        ),
    ),
    ("member", "portal:acknowledge api:acknowledge_notice"),
    (STAFF, "metrics members:audit notices:draft_pdf portal:acknowledgements setup:rulebooks"),
    (STAFF, "assurance:evidence delivery:outbox delivery:mail"),
    (
        STAFF,
        _in(
            "desk",
            """calendar search book security classes class class_positions series series_positions
            lookup""",
        ),
    ),
    (STAFF, _in("actions", "list detail revisions series attachment")),
    (STAFF, _in("imports", "list template detail progress layouts")),
    (STAFF, _in("night", "list venue night rehearsal download")),
    (
        STAFF,
        _in("api", "list_nights list_venue_nights get_night rehearse_night download_hand_over"),
    ),
    ("operator approver", "night:hand_over api:hand_over_night"),
    (STAFF, _in("inbox", "list detail original")),
    (
        STAFF,
        _in(
            "api",
            """list_rulebooks get_rulebook list_actions get_action get_action_report list_revisions
            download_draft_notice download_evidence list_comments list_attachments
            download_attachment list_figures list_outside_figures list_adjustments
            list_series_changes list_position_changes list_acknowledgements get_agenda
            list_follow_ups get_calendar search list_securities get_security list_classes get_class
            list_class_history list_series look_up_series get_series get_series_terms
            list_series_history list_positions list_imports download_import_template get_import
            list_import_closes
            list_import_problems list_import_differences list_import_imbalances list_announcements
            get_announcement download_announcement list_venues get_venue list_closures list_mail
            get_mail list_audit_entries""",
        ),
    ),
    ("operator", _in("actions", "new edit follow_up submit withdraw discard cancel reverse")),
    ("operator", _in("actions", "amend choose_book")),
    ("operator", "inbox:upload inbox:set_aside"),
    (
        "operator",
        _in(
            "api",
            """preview_new_action create_action preview_action revise_action discard_draft
            submit_action withdraw_action cancel_action reverse_action follow_up_action
            amend_action
            receive_announcements start_draft_from_announcement accept_announcement
            set_announcement_aside set_announcements_aside""",
        ),
    ),
    ("approver", "actions:sign_off members:approvers members:decide_approver"),
    (
        "approver",
        _in(
            "api",
            """sign_off_action return_action list_approver_proposals confirm_approver
            decline_approver""",
        ),
    ),
    ("operator approver", _in("actions", "retry comment attach add_figure remove_figure")),
    (
        "operator approver",
        _in(
            "api",
            """retry_action create_comment create_attachment create_outside_figure
            delete_outside_figure""",
        ),
    ),
    ("operator administrator", _in("setup", "new_security security new_class class")),
    ("operator administrator", "setup:end_security setup:delist_class"),
    ("operator administrator", "api:end_security api:delist_class"),
    (STAFF, "api:list_layouts api:get_layout"),
    ("operator administrator", _in("imports", "columns edit_layout remove_layout")),
    (
        "operator administrator",
        _in(
            "api",
            """create_layout replace_layout delete_layout get_import_first_rows
            read_import_with_layout""",
        ),
    ),
    ("operator administrator", _in("imports", "new answer confirm check_again discard")),
    ("operator administrator", _in("imports", "overrule take_back redate make_final")),
    (
        "operator administrator",
        _in("api", "overrule_import take_import_back redate_import make_import_final"),
    ),
    ("operator approver administrator", "imports:set_aside api:set_import_aside"),
    ("approver", "imports:sign_off api:sign_off_import"),
    (
        "operator administrator",
        _in(
            "api",
            """create_security update_security create_class update_class create_import
            answer_import confirm_import check_import_again discard_import""",
        ),
    ),
    (
        "operator approver administrator",
        "delivery:retry delivery:retry_all api:retry_mail api:retry_all_mail",
    ),
    ("administrator", _in("members", "users new_user user help_user firms new_firm firm")),
    ("administrator", _in("setup", "index new_venue venue closures remove_closure")),
    ("administrator", _in("setup", "venue_sessions remove_venue_session carry_venue_calendar")),
    ("administrator", _in("api", "add_venue_session remove_venue_session carry_venue_calendar")),
    ("administrator", "status test_mail api:get_status api:send_test_mail"),
    ("administrator", "notices:letterhead"),
    (
        "administrator",
        _in(
            "api",
            """create_venue update_venue create_closure delete_closure get_letterhead
            replace_letterhead download_logo replace_logo delete_logo list_members create_member
            get_member update_member list_users create_user get_user update_user
            send_password_link unlock_user reset_second_factor""",
        ),
    ),
]
WHO_MAY = {name: set(who.split()) for who, names in _TABLE for name in names.split()}
