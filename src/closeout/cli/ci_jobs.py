"""Fits the starter's CI jobs to this installation, and to the project's place in its repository."""

import re
from pathlib import Path

from closeout.cli.install_source import install_source
from closeout.reading.git import answer, refusal, work_tree

JOBS = (".github/workflows/closeout.yml", ".gitlab-ci.yml")
# Both hosts expand variables and patterns in a path, however it is quoted.
_PLAIN_FOLDER = re.compile(r"[\w ./+,()-]*")


def folder_in_repository(root: Path) -> str:
    """With a final slash. Empty at the top, and where there is no repository."""
    if refusal(root) and (top := work_tree(root)):
        return "".join(f"{name}/" for name in root.resolve().relative_to(top).parts)
    return answer(root, "rev-parse", "--show-prefix")


class Jobs:
    def __init__(self, root: Path) -> None:
        self._source, self._folder = install_source(), folder_in_repository(root)
        self._is_plain = bool(_PLAIN_FOLDER.fullmatch(self._folder))

    def filled(self, job: str) -> str:
        job = job.replace('CLOSEOUT_SOURCE: ""', f'CLOSEOUT_SOURCE: "{self._source.url}"')
        if self._folder and self._is_plain:
            job = job.replace('CLOSEOUT_PROJECT: "."', f'CLOSEOUT_PROJECT: "./{self._folder.removesuffix("/")}"')
        return job

    def remarks(self) -> list[str]:
        url, remark = self._source
        if url:
            remarks = [f"The CI jobs install {url}", remark]
        else:
            remarks = [remark, "Set CLOSEOUT_SOURCE in the CI job to a git URL, or to a wheel in your repository."]
        if self._folder:
            remarks.append("Move .github/ or .gitlab-ci.yml to the top of the repository, where CI looks for it.")
        if not self._is_plain:
            remarks.append("Set CLOSEOUT_PROJECT in it to the project's folder.")
        return list(filter(None, remarks))
