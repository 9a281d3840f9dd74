<?xml version="1.0"?>
<Schema xmlns="urn:schemas-microsoft-com:xml-data"
        xmlns:dt="urn:schemas-microsoft-com:datatypes"
        xmlns:sql="urn:schemas-microsoft-com:xml-sql"
        xmlns:form="urn:example:forms">

  <ElementType name="Name" content="textOnly" dt:type="string" dt:maxLength="60" sql:datatype="nvarchar(60)"/>
  <ElementType name="Terms" content="textOnly" dt:type="string" sql:use-cdata="1"/>

  <ElementType name="Grower" content="eltOnly" sql:relation="Growers" sql:key-fields="GrowerID">
    <AttributeType name="ID" dt:type="id" sql:id-prefix="G-"/>
    <AttributeType name="Organic" dt:type="boolean" form:caption="Certified organic"/>
    <AttributeType name="Town" dt:type="string"/>
    <AttributeType name="Supplies" dt:type="idrefs" sql:id-prefix="S-"/>
    <AttributeType name="Selected"/>
    <attribute type="ID" sql:field="GrowerID"/>
    <attribute type="Organic"/>
    <attribute type="Town" sql:relation="Addresses" sql:field="Town" sql:limit-field="Purpose" sql:limit-value="collection">
      <sql:relationship key-relation="Growers" key="GrowerID" foreign-relation="Addresses" foreign-key="GrowerID"/>
    </attribute>
    <attribute type="Supplies" sql:relation="Contracts" sql:field="SeedID">
      <sql:relationship key-relation="Growers" key="GrowerID" foreign-relation="Contracts" foreign-key="GrowerID"/>
    </attribute>
    <!-- Only the entry form uses this. -->
    <attribute type="Selected" sql:map-field="0"/>
    <element type="Name"/>
    <element type="Terms" minOccurs="0"/>
    <element type="Range"/>
  </ElementType>

  <ElementType name="Range" sql:is-constant="1">
    <element type="Seed">
      <sql:relationship key-relation="Growers" key="GrowerID" foreign-relation="Contracts" foreign-key="GrowerID"/>
      <sql:relationship key-relation="Contracts" key="SeedID" foreign-relation="Seeds" foreign-key="SeedID"/>
    </element>
  </ElementType>

  <ElementType name="Seed" content="empty" sql:relation="Seeds" sql:key-fields="SeedID" sql:overflow-field="Extra">
    <AttributeType name="ID" dt:type="id" sql:id-prefix="S-"/>
    <AttributeType name="Name" sql:datatype="nvarchar(80)"/>
    <attribute type="ID" sql:field="SeedID"/>
    <attribute type="Name"/>
  </ElementType>
</Schema>
