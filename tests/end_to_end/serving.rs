use std::os::unix::fs::{PermissionsExt, symlink};

use super::network::Server;
use super::*;

fn with_folder() -> Desk {
    let desk = Desk::with_plate();
    desk.run("build plate.step -o outside.mra");
    for name in [
        "models/sub/<b>&plate.mra",
        "models/.old/hidden.mra",
        "models/notes.txt",
    ] {
        desk.write(name, desk.read("outside.mra"));
    }
    symlink(desk.path("outside.mra"), desk.path("models/link.mra")).unwrap();
    desk
}

#[test]
fn a_folder_serves_its_models_and_nothing_else() {
    let desk = with_folder();
    let server = desk.serve("models");
    let list = String::from_utf8(server.get("/").body).unwrap();
    assert!(
        list.contains(">sub/&lt;b&gt;&amp;plate.mra<") && list.matches("<li>").count() == 1,
        "{list}"
    );
    desk.run(&format!("pull {}sub/%3Cb%3E%26plate.mra/", server.url));
    assert!(desk.read("<b>&plate.mra") == desk.read("outside.mra"));
    let absolute = format!("/{}", desk.path("outside.mra").display());
    for path in [
        "/../outside.mra",
        "/%2e%2e/outside.mra",
        "/sub%2f..%2f..%2foutside.mra",
        &absolute,
        "/link.mra",
        "/.old/hidden.mra",
        "/notes.txt",
        "/a%00.mra",
    ] {
        assert_eq!(server.get(path).status, 404, "{path}");
    }
}

#[test]
fn ranges_follow_the_standard() {
    let desk = with_folder();
    let (server, file) = (desk.serve("outside.mra"), desk.read("outside.mra"));
    let get = |headers: &[&str]| {
        let reply = server.send("GET /model.mra", headers, "");
        (reply.status, reply.body)
    };
    assert_eq!(get(&["Range: bytes=10-19"]), (206, file[10..20].into()));
    assert_eq!(
        get(&["Range: bytes=-7"]),
        (206, file[file.len() - 7..].into())
    );
    assert_eq!(get(&["Range: bytes=5-99999999"]), (206, file[5..].into()));
    assert_eq!(get(&[&format!("Range: bytes={}-", file.len())]).0, 416);
    assert_eq!(
        get(&["Range: bytes=10-19", "If-Range: \"older\""]),
        (200, file.clone())
    );
    let head = server.send("HEAD /model.mra", &[], "");
    assert!(
        head.body.is_empty()
            && head
                .head
                .contains(&format!("content-length: {}", file.len()))
    );
}

#[test]
fn foreign_hosts_and_oversized_requests_are_refused() {
    let desk = with_folder();
    let server = desk.serve("outside.mra --public --allow-host cad.example");
    let status = |host: &str| {
        server
            .send("GET /model.mra", &[&format!("Host: {host}")], "")
            .status
    };
    assert_eq!(
        ["localhost:1", "[::1]", "CAD.example:443"].map(status),
        [200; 3]
    );
    assert_eq!(
        [
            "other.example",
            "localhost.other.example",
            "a@localhost",
            ""
        ]
        .map(status),
        [403; 4]
    );
    assert_eq!(
        server.post("/viewer/meshes", &" ".repeat(300_000)).status,
        413
    );
    assert_eq!(
        server
            .send("GET /", &[&format!("Padding: {}", "a".repeat(70_000))], "")
            .status,
        431
    );
    assert_eq!(
        server
            .send(
                "POST /viewer/step",
                &["Content-Type: text/plain"],
                r#"{"level":0,"exceptions":[]}"#
            )
            .status,
        400
    );
    assert_eq!(
        server
            .post("/viewer/meshes", r#"[{"part":7,"removed":0}]"#)
            .status,
        400
    );
    assert_eq!(server.send("DELETE /model.mra", &[], "").status, 405);
}

#[test]
fn a_server_that_cannot_start_says_why() {
    let desk = with_folder();
    desk.refuses(
        "serve outside.mra --host 0.0.0.0",
        &["--tokens", "--public"],
    );
    desk.refuses(
        "serve outside.mra --allow-host cad.example",
        &["--tokens", "--public"],
    );
    desk.refuses("serve absent.mra --port 0", &["absent.mra"]);
    desk.refuses("serve models --tokens plate.step --port 0", &["plate.step"]);
    desk.refuses("serve outside.mra --level 99 --port 0", &["no level 99"]);
    let server = desk.serve("plate.step");
    desk.refuses(
        &format!(
            "serve models --port {}",
            server.address().split(':').nth(1).unwrap()
        ),
        &["cannot listen"],
    );
}

#[test]
fn view_opens_the_browser_at_its_address() {
    let desk = Desk::with_plate();
    desk.write(
        "browser",
        "#!/bin/sh\necho \"$1\" > opening && mv opening opened\n",
    );
    std::fs::set_permissions(desk.path("browser"), PermissionsExt::from_mode(0o755)).unwrap();
    let server = Server::start(
        desk.command("view plate.step")
            .env("BROWSER", desk.path("browser")),
    );
    desk.wait_for("opened");
    assert_eq!(desk.text("opened").trim(), server.url);
}

#[test]
fn tokens_are_stored_hashed_and_end_when_they_should() {
    let desk = with_folder();
    let model = "models/sub/<b>&plate.mra";
    let [first, second] =
        ["acme", "zenith"].map(|name| desk.link(&format!("{model} --name {name} --expires 7d")));
    let stray = desk.link("outside.mra");
    let server = desk.serve("models --tokens tokens.json");
    let status = |link: &str| server.get(&format!("{link}model.mra")).status;
    assert!(!desk.text("tokens.json").contains(&first[3..20]));
    assert_eq!(
        [&first, &second, &stray, "/s/guess/", "/"].map(status),
        [200, 200, 500, 404, 404]
    );
    assert_eq!(server.get("/sub/%3Cb%3E%26plate.mra").status, 404);
    desk.run(&format!(
        "pull http://{}{} -o a.mra",
        server.address(),
        first.trim_end_matches('/')
    ));

    desk.refuses("token revoke acne --tokens tokens.json", &["acne"]);
    desk.run("token revoke acme --tokens tokens.json");
    assert_eq!([status(&first), status(&second)], [404, 200]);
    let expires = desk.json("token list --tokens tokens.json")["tokens"][0]["expires"].to_string();
    desk.write(
        "tokens.json",
        desk.text("tokens.json")
            .replace(&expires, "\"2001-01-01T00:00:00Z\""),
    );
    desk.refuses(
        &format!("pull http://{}{second} -o b.mra", server.address()),
        &["expired"],
    );
    let third = desk.link(model);
    assert_eq!(status(&third), 200);
    desk.write("tokens.json", "{");
    assert_eq!(status(&third), 404);
}

#[test]
fn a_link_to_a_numbered_level_ends_when_the_model_is_built_again() {
    let desk = Desk::with_gearbox();
    let [numbered, coarsest] =
        ["5", "max"].map(|level| desk.link(&format!("gearbox.mra --level {level}")));
    let server = desk.serve("gearbox.mra --tokens tokens.json");
    let before = [&numbered, &coarsest].map(|link| server.get(&format!("{link}model.mra")));
    desk.run("build gearbox.mra --remove hole -o gearbox.mra");
    let after = [&numbered, &coarsest].map(|link| server.get(&format!("{link}model.mra")));
    assert_eq!(
        [&before, &after].map(|pair| pair.each_ref().map(|reply| reply.status)),
        [[200, 200], [410, 200]]
    );
    assert!(before[1].body != after[1].body);
}

/// The file was written by the first release, and is never made again.
#[test]
fn a_token_file_of_format_version_1_still_opens_its_link() {
    let desk = Desk::with_plate();
    desk.write("tokens.json", include_str!("../fixtures/tokens-1.json"));
    let server = desk.serve("plate.step --tokens tokens.json");
    desk.run(&format!(
        "pull {}s/785157223e0f38c20f8593841bf0f73d49262bac/ -o a.mra",
        server.url
    ));
    assert_eq!(desk.json("info a.mra")["max_level"], 0);
}

#[test]
fn many_recipients_pull_at_once() {
    let desk = Desk::with_gearbox();
    let link = desk.link("gearbox.mra --level 50");
    desk.run("share gearbox.mra --level 50 -o shared.mra");
    let server = desk.serve("gearbox.mra --tokens tokens.json --jobs 1");
    let start = |n| {
        desk.command(&format!(
            "pull http://{}{link} -o {n}.mra --retries 0",
            server.address()
        ))
        .stdout(std::process::Stdio::null())
        .spawn()
        .unwrap()
    };
    for (n, mut pull) in Vec::from_iter((0..40).map(start)).into_iter().enumerate() {
        assert!(
            pull.wait().unwrap().success()
                && desk.read(&format!("{n}.mra")) == desk.read("shared.mra")
        );
    }
}
