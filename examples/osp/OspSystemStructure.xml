<?xml version="1.0" encoding="UTF-8"?>
<OspSystemStructure xmlns="http://opensimulationplatform.com/MSMI/OSPSystemStructure" version="0.1">
    <BaseStepSize>0.001</BaseStepSize>
    <Algorithm>fixedStep</Algorithm>
    <Simulators>
        <Simulator name="camera" source="Camera.fmu" stepSize="0.033"/>
        <Simulator name="controller" source="Controller.fmu" stepSize="0.01"/>
    </Simulators>
    <Connections>
        <VariableConnection>
            <Variable simulator="camera" name="distance"/>
            <Variable simulator="controller" name="distance"/>
        </VariableConnection>
    </Connections>
</OspSystemStructure>
