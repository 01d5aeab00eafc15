import subprocess
import sys

SCRIPT = """
from PySide6 import QtCore, QtGui, QtWidgets
from app.shell.launch import make_qt_classes

def unmade():
    return sum(name not in vars(each) for each in (QtCore, QtGui, QtWidgets) for name in dir(each))

before = unmade()
make_qt_classes()
print(before > 0, unmade())
"""


def test_no_qt_class_is_left_for_a_worker_to_make():
    ended = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    assert ended.stdout.split() == ["True", "0"]
