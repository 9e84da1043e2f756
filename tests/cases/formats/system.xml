<?xml version="1.0" encoding="UTF-8"?>
<problem type="termination">
  <trs>
    <rules>
      <rule>
        <lhs><funapp><name>é</name><arg><var>x</var></arg></funapp></lhs>
        <rhs><var>x</var></rhs>
      </rule>
    </rules>
    <signature><funcsym><name>é</name><arity>1</arity></funcsym></signature>
  </trs>
  <strategy>FULL</strategy>
</problem>
