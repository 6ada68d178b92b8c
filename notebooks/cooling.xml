<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented plant, with invented figures: the cooling of a machine hall. Time is in hours. -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no-cooling">
      <or>
        <gate name="no-flow"/>
        <gate name="false-trip"/>
        <basic-event name="exchanger"/>
      </or>
    </define-gate>
    <define-gate name="no-flow">
      <and>
        <or><basic-event name="pump-A"/><basic-event name="valve-A"/><gate name="no-power"/></or>
        <or><basic-event name="pump-B"/><basic-event name="valve-B"/><gate name="no-power"/>
          <house-event name="train-B-shut-off"/></or>
      </and>
    </define-gate>
    <define-gate name="no-power">
      <and><basic-event name="grid"/><basic-event name="diesel"/></and>
    </define-gate>
    <define-gate name="false-trip">
      <atleast min="2">
        <basic-event name="sensor-1"/><basic-event name="sensor-2"/><basic-event name="sensor-3"/>
      </atleast>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-house-event name="train-B-shut-off">
      <label>True while train B is shut off for servicing</label>
      <constant value="false"/>
    </define-house-event>
    <define-parameter name="lambda" unit="hours-1">
      <label>The failure rate of a pump</label>
      <float value="2e-5"/>
    </define-parameter>
    <define-parameter name="drift" unit="hours-1">
      <lognormal-deviate><float value="4e-6"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-basic-event name="pump-A">
      <exponential><parameter name="lambda"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="pump-B">
      <exponential><parameter name="lambda"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="valve-A"><float value="0.002"/></define-basic-event>
    <define-basic-event name="valve-B"><float value="0.005"/></define-basic-event>
    <define-basic-event name="grid">
      <exponential><float value="1e-5"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="diesel"><float value="0.03"/></define-basic-event>
    <define-basic-event name="exchanger">
      <Weibull><float value="80000"/><float value="2"/><float value="0"/><system-mission-time/></Weibull>
    </define-basic-event>
    <define-basic-event name="sensor-1">
      <exponential><parameter name="drift"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="sensor-2">
      <exponential><parameter name="drift"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="sensor-3">
      <exponential><parameter name="drift"/><system-mission-time/></exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
