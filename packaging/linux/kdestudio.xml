<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-kdestudio">
    <comment>KDE Studio project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="kdestudio"/>
    <glob pattern="*.kdestudio"/>
  </mime-type>
</mime-info>
