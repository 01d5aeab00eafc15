<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-clonelens">
    <comment>CloneLens case</comment>
    <icon name="clonelens"/>
    <glob pattern="*.clonelens"/>
  </mime-type>
</mime-info>
